package choice

import (
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
)

// leastDifferences is how many second differences must be left, after the
// endmembers' own are removed, for noise to be told from the spectra's shape.
const leastDifferences = 4

// A noiseMeter estimates the energy of a pixel's white noise from the pixel
// alone. Natural variation and nonlinear mixing are smooth along the bands, so
// noise is what the second differences hold outside the span of the endmembers' own.
type noiseMeter struct {
	span    *mat.Dense   // orthonormal columns; nil if the bands are too few, and the estimate is 0
	gain    float64      // from the energy outside the span to that of the noise
	project *simd.Matrix // a pixel to its second differences' coordinates in the span
	gainRow *simd.Row
}

func newNoiseMeter(endmembers *mat.Dense) *noiseMeter {
	bands, count := endmembers.Dims()
	if bands-2-count < leastDifferences {
		return &noiseMeter{}
	}
	differences := mat.NewDense(bands-2, count, nil)
	for j := range count {
		differences.SetCol(j, secondDifferences(mat.Col(nil, j, endmembers)))
	}
	var svd mat.SVD
	if !svd.Factorize(differences, mat.SVDThinU) {
		return &noiseMeter{}
	}
	// A second difference of white noise has 6 times its variance.
	m := &noiseMeter{span: &mat.Dense{}, gain: float64(bands) / float64(6*(bands-2-count))}
	svd.UTo(m.span)
	project := mat.NewDense(count, bands, nil)
	for j := range count {
		// Taking second differences is its own transpose, but for two zeros at each end.
		padded := make([]float64, bands+2)
		mat.Col(padded[2:bands], j, m.span)
		project.SetRow(j, secondDifferences(padded))
	}
	m.project = simd.NewMatrix(project)
	m.gainRow = lanes.Constant(m.gain)
	return m
}

func secondDifferences(spectrum []float64) []float64 {
	differences := make([]float64, len(spectrum)-2)
	for i := range differences {
		differences[i] = spectrum[i] - 2*spectrum[i+1] + spectrum[i+2]
	}
	return differences
}

// newMeasure returns a function that writes the estimate for the tile y. It
// serves one goroutine at a time.
func (m *noiseMeter) newMeasure() func(dst *simd.Row, y []simd.Row) {
	if m.span == nil {
		return func(dst *simd.Row, _ []simd.Row) { clear(dst[:]) }
	}
	count, bands := m.project.Dims()
	inside := simd.NewRows(count)
	explained := lanes.NewRow()
	return func(dst *simd.Row, y []simd.Row) {
		simd.Roughness(dst, y[:bands])
		m.project.Mul(inside, y)
		simd.Dot(explained, inside, inside)
		simd.Sub(dst, dst, explained)
		simd.Max(dst, dst, lanes.Zero)
		simd.Mul(dst, dst, m.gainRow)
	}
}
