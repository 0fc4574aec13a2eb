package polynomial

import (
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
)

var (
	lowestB, highestB = lanes.Constant(minB), lanes.Constant(maxB)
	leastShare        = lanes.Constant(0.1)
	// tiny gives b = 0 to a mixture that is black.
	tiny = lanes.Constant(1e-20)
)

// evaluate finds the best b for a, and the residual and misfit that they leave.
func (w *Worker) evaluate(a []simd.Row) {
	simd.Pairs(w.pairs, a)
	w.squares.Mul(w.square, w.pairs)
	w.members.Residual(w.residual, w.z, a)
	simd.Dot(w.size, w.square, w.square)
	simd.Add(w.size, w.size, tiny)
	simd.Dot(w.b, w.square, w.residual)
	simd.Div(w.b, w.b, w.size)
	below, above := simd.Less(w.b, lowestB), simd.Less(highestB, w.b)
	simd.CopyWhere(w.b, lowestB, below)
	simd.CopyWhere(w.b, highestB, above)
	w.bounded = below | above
	simd.Add(w.twiceB, w.b, w.b)
	simd.SubScaled(w.residual, w.residual, w.square, w.b)
	simd.Dot(w.misfit, w.residual, w.residual)
}

// propose sets next to the end of a Gauss-Newton step from a. The negative
// gradient g is taken as g - a'g, which makes a its own successor at the
// answer, however light the penalty on the sum.
func (w *Worker) propose(a []simd.Row, live simd.Mask) {
	descent := w.nnls.Descent
	w.moments.Mul(w.sums, w.residual)
	w.adjoint(descent, a)
	simd.Centre(descent, a)
	w.linearise(a, w.bounded)
	w.nnls.Solve(w.next, a, live)
	simd.Normalise(w.next, w.next, w.spare)
}

// relax shortens the step to next by as much as the last one overshot, judged by
// the slope at its two ends. Gauss-Newton steps swing about the answer of a
// pixel that the model fits poorly; the first few are too long to judge by.
func (w *Worker) relax(a []simd.Row, advancing simd.Mask, step int) {
	if step < 2 {
		*w.share = *lanes.One
	} else {
		simd.Dot(w.factor, w.descent, w.taken)
		simd.Dot(w.spare, w.nnls.Descent, w.taken)
		simd.Sub(w.spare, w.factor, w.spare)
		simd.Div(w.factor, w.factor, w.spare)
		simd.Mul(w.factor, w.factor, w.share)
		simd.CopyWhere(w.factor, lanes.One, ^(simd.Less(lanes.Zero, w.factor) & simd.Less(w.factor, lanes.One)))
		simd.Max(w.factor, w.factor, leastShare)
		simd.CopyWhere(w.share, w.factor, advancing)
	}
	simd.CopyRowsWhere(w.descent, w.nnls.Descent, advancing)
	simd.SubScaled(w.next, w.next, a, lanes.One)
	simd.AddScaled(w.next, a, w.next, w.share)
}

// linearise sets the solver's Hessian to J'J, where column i of J is
// (1 + 2bx)⊙v_i, less what a change of b can match in the lanes where b is not fixed.
func (w *Worker) linearise(a []simd.Row, fixed simd.Mask) {
	gram := w.nnls.Gram
	simd.ScaleRows(w.inputs, a, w.twiceB)
	w.hessian.Mul(gram, w.inputs)
	if len(w.pairs) < len(w.square) {
		w.squareMoments.Mul(w.sums, w.pairs)
	} else {
		w.moments.Mul(w.sums, w.square)
	}
	w.adjoint(w.cross, a)
	simd.Mul(w.factor, w.twiceB, w.twiceB)
	simd.AddScaled(gram, gram, w.sums, w.factor)
	simd.Div(w.factor, lanes.One, w.size)
	simd.CopyWhere(w.factor, lanes.Zero, fixed)
	simd.SubOuter(gram, w.cross, w.factor)
}

// adjoint sets dst to J's for the spectrum s whose moments are in sums.
// It expands x as m̄ plus the sum of a_j v_j.
func (w *Worker) adjoint(dst, a []simd.Row) {
	count := len(a)
	withMean, plain := w.sums[simd.Triangle(count):], w.sums[simd.Triangle(count)+count:]
	simd.MulPacked(dst, w.sums, withMean, a)
	simd.AddScaled(dst, plain[:count], dst, w.twiceB)
}
