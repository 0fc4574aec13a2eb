package mkl

import "gonum.org/v1/gonum/floats"

// Reconstruct returns the spectrum that the linear and nonlinear parts together
// make of a pixel. It works in float64 and allocates, so it suits single pixels.
func (m *Unmixer) Reconstruct(pixel []float64) []float64 {
	r := newReference(m.spectrum)
	for i := range r.z {
		r.z[i] = floats.Dot(r.vectors.RawRowView(i), pixel)
	}
	r.search()
	spectrum := make([]float64, len(pixel))
	for i, amount := range r.fit {
		floats.AddScaled(spectrum, amount, r.vectors.RawRowView(i))
	}
	return spectrum
}
