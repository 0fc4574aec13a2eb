package unknown

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/simd"
)

// leastShare is the part of a pixel's length that always counts as ordinary. No
// library describes real ground more closely, however uniform the first lines were.
const leastShare = 0.01

// A Scorer holds the tables of one endmember set. It is safe for concurrent use.
//
// A pixel costs bands x (2 endmembers + up to 26) multiply-adds.
type Scorer struct {
	project, expand, discount *simd.Matrix

	precision []float32  // of each band: one over its noise's variance
	ones      []simd.Row // the weights that simd.WeightedEnergy asks for

	usual float32 // the squared distance of ordinary ground
	slope float32 // and the least that it is per unit of a pixel's energy
}

// New builds the tables for endmembers, which are the matrix's columns.
func New(endmembers *mat.Dense, b *Background) (*Scorer, error) {
	bands, _ := endmembers.Dims()
	if len(b.Noise) != bands || slices.ContainsFunc(b.Directions, func(d []float64) bool { return len(d) != bands }) {
		return nil, fmt.Errorf("the background of unknown spectra is not on the endmembers' %d bands", bands)
	}
	m := newMetric(endmembers, b)
	// Residuals grow with the light, so ground brighter than any seen is allowed more.
	slope := max(b.Distance/max(b.Brightness, b.Distance), leastShare)
	s := &Scorer{
		project: simd.NewMatrix(whiten(m.span, b.Noise).T()), discount: simd.NewMatrix(whiten(m.discount.T(), b.Noise).T()),
		ones: simd.NewRows(bands), usual: float32(b.Distance * b.Distance), slope: float32(slope * slope),
	}
	for band, sigma := range b.Noise {
		floats.Scale(sigma, m.span.RawRowView(band))
		s.precision = append(s.precision, float32(1/(sigma*sigma)))
		for column := range s.ones[band] {
			s.ones[band][column] = 1
		}
	}
	s.expand = simd.NewMatrix(m.span)
	return s, nil
}

// A Worker holds the scratch space of one goroutine.
type Worker struct {
	scorer                         *Scorer
	weights, residuals, discounted []simd.Row
	sums                           []simd.Row
}

// NewWorker returns a worker that shares the scorer's tables.
func (s *Scorer) NewWorker() *Worker {
	materials, bands := s.project.Dims()
	rank, _ := s.discount.Dims()
	return &Worker{s, simd.NewRows(materials), simd.NewRows(bands), simd.NewRows(rank), simd.NewRows(3)}
}

// Score sets the novelty of a tile's pixels. It does not allocate.
func (w *Worker) Score(pixels []simd.Row, novelty *simd.Row) {
	s := w.scorer
	s.project.Mul(w.weights, pixels)
	s.expand.Residual(w.residuals, pixels, w.weights)
	s.discount.Mul(w.discounted, w.residuals)
	clear(w.sums)
	total, ordinary, energy := &w.sums[0], &w.sums[1], &w.sums[2]
	simd.WeightedEnergy(total, s.ones, w.residuals, s.precision)
	simd.AddEnergy(ordinary, w.discounted)
	simd.AddEnergy(energy, w.weights)
	for column := range novelty {
		square := (total[column] - ordinary[column]) / max(s.usual, s.slope*energy[column])
		if !(square > 0 && square <= math.MaxFloat32) { // rounding, or the overflow of an absurd pixel
			square = 0
		}
		novelty[column] = square
	}
	simd.Sqrt(novelty, novelty)
}
