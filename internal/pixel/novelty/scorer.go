package novelty

import (
	"fmt"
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
	strict, lenient *simd.PairMatrix
	span            *mat.Dense // the first rows of strict

	precision []float32 // of each band: one over its noise's variance

	usual *simd.Row // the squared distance of ordinary ground
	slope *simd.Row // and the least that it is per unit of a pixel's energy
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
		strict:  simd.NewPairMatrix(&strict),
		lenient: simd.NewPairMatrix(whiten(m.further(products(endmembers), b.Noise).T(), b.Noise).T()),
		usual:   lanes.Constant(b.Distance * b.Distance),
		slope:   lanes.Constant(slope * slope),
	}
	for _, sigma := range b.Noise {
		s.precision = append(s.precision, float32(1/(sigma*sigma)))
	}
	return s, nil
}

// A Worker holds the scratch space of one goroutine.
type Worker struct {
	scorer *Scorer
	tile   *subspace.Tile
	linear *simd.Matrix // the tile's linear coordinates to minus those in the metric's span

	along                     []simd.Row // the residuals' products with strict or lenient
	usual, ordinary, leftover *simd.Row
}

// NewWorker returns a worker that shares the scorer's tables.
func (s *Scorer) NewWorker() *Worker { return s.workerOn(s.basis.NewTile()) }

func (s *Scorer) workerOn(tile *subspace.Tile) *Worker {
	tile.Residual.SetWeights(s.precision)
	materials, _ := s.span.Dims()
	linear := tile.OnLinear(s.span)
	linear.Scale(-1, linear)
	return &Worker{
		scorer: s, tile: tile, linear: simd.NewMatrix(linear), along: simd.NewRows(materials + maxRank),
		usual: lanes.NewRow(), ordinary: lanes.NewRow(), leftover: lanes.NewRow(),
	}
}

// Score sets the novelty of a tile's pixels. It does not allocate.
func (w *Worker) Score(pixels []simd.Row, novelty *simd.Row) {
	w.tile.Project(pixels)
	w.scoreProjected(novelty)
}

// scoreProjected works from the tile's residual. That is not the least one in units
// of the noise, but differs from it only within the span, which is discounted in full.
func (w *Worker) scoreProjected(novelty *simd.Row) {
	s := w.scorer
	clear(w.ordinary[:])
	w.discount(novelty, s.strict)

	materials, _ := w.linear.Dims()
	fit := w.along[:materials]
	w.linear.MulSub(fit, w.tile.Coordinates)
	simd.Dot(w.usual, fit, fit)
	simd.Mul(w.usual, w.usual, s.slope)
	simd.Max(w.usual, w.usual, s.usual)
	w.relate(novelty)

	if simd.Less(doubtfulSquare, novelty) != 0 {
		w.discount(w.leftover, s.lenient)
		w.relate(w.leftover)
		simd.Mul(w.leftover, w.leftover, leftoverSquare)
		simd.Max(w.leftover, w.leftover, doubtfulSquare)
		simd.CopyWhere(novelty, w.leftover, simd.Less(w.leftover, novelty))
	}
	simd.Sqrt(novelty, novelty)
}

var (
	doubtfulSquare = lanes.Constant(retestAbove * retestAbove)
	leftoverSquare = lanes.Constant(leftoverWeight * leftoverWeight)
)

// discount adds the residuals' energy along some rows to the ordinary energy, and
// sets the squared distances that remain.
func (w *Worker) discount(squares *simd.Row, rows *simd.PairMatrix) {
	rank, _ := rows.Dims()
	rows.Mul(w.along, w.tile.Residual)
	simd.AddEnergy(w.ordinary, w.along[:rank])
	simd.Sub(squares, w.tile.Residual.Weighted, w.ordinary)
}

// relate makes squared distances multiples of ordinary ground's.
func (w *Worker) relate(squares *simd.Row) {
	simd.Div(squares, squares, w.usual)
	// Rounding can give a negative value, and an absurd pixel overflows.
	simd.CopyWhere(squares, lanes.Zero, ^(simd.Less(lanes.Zero, squares) & lanes.Finite(squares)))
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
	return func(_, outputs []simd.Row) { w.scoreProjected(&outputs[0]) }
}
