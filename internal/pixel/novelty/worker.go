package novelty

import (
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/subspace"
)

// tolerance is the standard error that 16 bits may leave in the square of a novelty,
// as a share of that square or of 1. The novelty's own error is half of it.
const tolerance = 0.02

var (
	doubtfulSquare = lanes.Constant(retestAbove * retestAbove)
	leftoverSquare = lanes.Constant(leftoverWeight * leftoverWeight)
	toleranceRow   = lanes.Constant(tolerance)
)

// A Worker holds the scratch space of one goroutine.
type Worker struct {
	scorer *Scorer
	tile   *subspace.Tile
	linear *simd.Matrix // the tile's linear coordinates to minus those in the metric's span

	residuals []simd.Row // in float32, for the tiles that need them
	along     []simd.Row // the residuals' products with a discount

	usual, ordinary, leftover, spread, spare *simd.Row
}

// NewWorker returns a worker that shares the scorer's tables.
func (s *Scorer) NewWorker() *Worker { return s.workerOn(s.basis.NewTile()) }

func (s *Scorer) workerOn(tile *subspace.Tile) *Worker {
	tile.Residual.SetWeights(s.precision)
	materials, bands := s.span.Dims()
	linear := tile.OnLinear(s.span)
	linear.Scale(-1, linear)
	return &Worker{
		scorer: s, tile: tile, linear: simd.NewMatrix(linear),
		residuals: simd.NewRows(bands), along: simd.NewRows(materials + maxRank),
		usual: lanes.NewRow(), ordinary: lanes.NewRow(), leftover: lanes.NewRow(), spread: lanes.NewRow(), spare: lanes.NewRow(),
	}
}

// Score sets the novelty of a tile's pixels. It does not allocate.
func (w *Worker) Score(pixels []simd.Row, novelty *simd.Row) {
	w.tile.Project(pixels)
	w.scoreProjected(pixels, novelty)
}

// scoreProjected works in 16 bits. A distance is a difference of energies, so it
// is taken again in float32 where a large residual is almost wholly discounted.
func (w *Worker) scoreProjected(pixels []simd.Row, novelty *simd.Row) {
	retested := w.squares(novelty, nil)
	if rough := w.rough(novelty, retested); rough != 0 {
		w.tile.ExactResidual(w.residuals, pixels)
		w.squares(w.spare, w.residuals)
		simd.CopyWhere(novelty, w.spare, rough)
	}
	simd.Sqrt(novelty, novelty)
}

// rough returns the lanes in which the squares may be off by more than the tolerance.
func (w *Worker) rough(squares *simd.Row, retested simd.Mask) simd.Mask {
	simd.Mul(w.spread, w.tile.Residual.Energy, w.scorer.rounding)
	simd.Mul(w.spread, w.spread, w.tile.Residual.Weighted)
	simd.Sqrt(w.spread, w.spread)
	simd.Div(w.spread, w.spread, w.usual)
	if retested != 0 {
		simd.Mul(w.spare, w.spread, leftoverSquare)
		simd.CopyWhere(w.spread, w.spare, retested)
	}
	simd.Max(w.spare, squares, lanes.One)
	simd.Mul(w.spare, w.spare, toleranceRow)
	return simd.Less(w.spare, w.spread)
}

// squares sets the squared novelty, from the tile's packed residuals if those given are
// nil, and returns the lanes that it retested. The residuals are not the least in units
// of the noise, but differ from those only within the span, which is discounted in full.
func (w *Worker) squares(dst *simd.Row, residuals []simd.Row) (retested simd.Mask) {
	s := w.scorer
	clear(w.ordinary[:])
	w.discount(s.strict, residuals)

	materials, _ := w.linear.Dims()
	fit := w.along[:materials]
	w.linear.MulSub(fit, w.tile.Coordinates)
	simd.Dot(w.usual, fit, fit)
	simd.Mul(w.usual, w.usual, s.slope)
	simd.Max(w.usual, w.usual, s.usual)
	w.remainder(dst)

	if retested = simd.Less(doubtfulSquare, dst); retested != 0 {
		w.discount(s.lenient, residuals)
		w.remainder(w.leftover)
		simd.Mul(w.leftover, w.leftover, leftoverSquare)
		simd.Max(w.leftover, w.leftover, doubtfulSquare)
		simd.CopyWhere(dst, w.leftover, simd.Less(w.leftover, dst))
	}
	return retested
}

// discount adds the residuals' energy along some rows to the ordinary energy.
func (w *Worker) discount(rows discount, residuals []simd.Row) {
	if residuals == nil {
		rows.quick.Mul(w.along, w.tile.Residual)
	} else {
		rows.exact.Mul(w.along, residuals)
	}
	rank, _ := rows.exact.Dims()
	simd.AddEnergy(w.ordinary, w.along[:rank])
}

// remainder sets the squared distances that are left, as multiples of ordinary ground's.
func (w *Worker) remainder(squares *simd.Row) {
	simd.Sub(squares, w.tile.Residual.Weighted, w.ordinary)
	simd.Div(squares, squares, w.usual)
	// Rounding can give a negative value, and an absurd pixel overflows.
	simd.CopyWhere(squares, lanes.Zero, ^(simd.Less(lanes.Zero, squares) & lanes.Finite(squares)))
}
