package mkl

import "gonum.org/v1/gonum/floats"

// Fit returns a pixel's abundances, and the spectrum that the linear and nonlinear parts
// together make of it. It works in float64 and allocates, so it suits single pixels.
func (m *Unmixer) Fit(pixel []float64) (abundances, spectrum []float64) {
	r := newReference(m.spectrum)
	r.project(pixel)
	r.search()
	spectrum = make([]float64, len(pixel))
	for i, amount := range r.fit[:len(r.values)] {
		floats.AddScaled(spectrum, amount, r.vectors.RawRowView(i))
	}
	floats.Scale(1/floats.Sum(r.h), r.h)
	return r.h, spectrum
}

// Reconstruct returns the spectrum of Fit.
func (m *Unmixer) Reconstruct(pixel []float64) []float64 {
	_, spectrum := m.Fit(pixel)
	return spectrum
}
