package novelty

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/internal/pixel/stage"
	"github.com/swath/swath/internal/pixel/subspace"
)

const (
	// leastShare is the part of a pixel's length that always counts as ordinary,
	// however clean the first lines were.
	leastShare = 0.003

	// retestAbove is the novelty above which nonlinear mixing is tried as the
	// explanation. Few pixels reach it, so most tiles are spared the cost.
	retestAbove = 1.5

	// leftoverWeight multiplies the distance that this explanation leaves. The
	// products can imitate much of any smooth spectrum, so little may be left.
	leftoverWeight = 2
)

// A Scorer holds the tables of one endmember set. It is safe for concurrent use.
//
// A projected pixel costs bands x (endmembers + about 24) multiply-adds in 16 bits,
// and up to 22 a band more in a tile with a pixel above retestAbove.
type Scorer struct {
	basis *subspace.Basis // for workers that project the pixels themselves

	// The rows of strict are the metric's span and then its discount, and those of
	// lenient what nonlinear mixing adds. Both take residuals in the data's units.
	strict, lenient discount
	span            *mat.Dense // the first rows of strict

	precision []float32 // of each band: one over its noise's variance

	usual *simd.Row // the squared distance of ordinary ground
	slope *simd.Row // and the least that it is per unit of a pixel's energy

	// rounding is the variance of a squared distance in 16 bits, over the product of a residual's two energies.
	rounding *simd.Row
}

// A discount holds the same rows in 16 bits and in float32.
type discount struct {
	quick *simd.PairMatrix
	exact *simd.Matrix
}

func newDiscount(rows mat.Matrix) discount {
	return discount{simd.NewPairMatrix(rows), simd.NewMatrix(rows)}
}

// New builds the tables for endmembers, which are the matrix's columns.
func New(endmembers *mat.Dense, b *Background) (*Scorer, error) {
	bands, materials := endmembers.Dims()
	if len(b.Noise) != bands || slices.ContainsFunc(b.Directions, func(d []float64) bool { return len(d) != bands }) {
		return nil, fmt.Errorf("the background of unknown spectra is not on the endmembers' %d bands", bands)
	}
	m := newMetric(endmembers, b)
	// Residuals grow with the light, so ground brighter than any seen is allowed more.
	slope := max(b.Distance/max(b.Brightness, b.Distance), leastShare)
	span := mat.DenseCopyOf(whiten(m.span, b.Noise).T())
	var strict mat.Dense
	strict.Stack(span, whiten(m.discount.T(), b.Noise).T())
	axes, lengths := leading(endmembers, materials, 0)
	s := &Scorer{
		basis:   subspace.NewBasis(mat.DenseCopyOf(axes.T()), len(lengths)),
		span:    span,
		strict:  newDiscount(&strict),
		lenient: newDiscount(whiten(m.further(products(endmembers), b.Noise).T(), b.Noise).T()),
		usual:   lanes.Constant(b.Distance * b.Distance),
		slope:   lanes.Constant(slope * slope),
	}
	s.rounding = lanes.Constant(math.Pow(2*simd.PairError*slices.Max(rowNorms(&strict)), 2))
	for _, sigma := range b.Noise {
		s.precision = append(s.precision, float32(1/(sigma*sigma)))
	}
	return s, nil
}

// Outputs names the scorer's one plane.
func (s *Scorer) Outputs() []string { return []string{planes.Novelty} }

// NewKernel returns a worker as the kernel of a stage.
func (s *Scorer) NewKernel() stage.Kernel {
	w := s.NewWorker()
	return func(pixels, outputs []simd.Row) { w.Score(pixels, &outputs[0]) }
}

// NewSharedKernel implements [stage.Sharer]. It sets the weights of the tile's residual.
func (s *Scorer) NewSharedKernel(tile *subspace.Tile) stage.Kernel {
	w := s.workerOn(tile)
	return func(pixels, outputs []simd.Row) { w.scoreProjected(pixels, &outputs[0]) }
}
