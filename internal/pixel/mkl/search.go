package mkl

import (
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
)

// The search is for t = 1 - u. Its constants were chosen on Jasper Ridge, Samson and five
// minerals, for the fewest trials that keep u and the abundances within about 0.0005.
const (
	// After this many trials a search only bisects, so that it is sure to end.
	interpolatingTrials = 12
	// maxTrials leaves room to bisect down to float32's resolution.
	maxTrials = interpolatingTrials + 28

	firstT = 0.05
)

var (
	firstTrial, firstInverseU = lanes.Constant(firstT), lanes.Constant(1 / (1 - firstT))
	latestSecondTrial         = lanes.Constant(0.4)
	// An end of a bracket starts so far out that bisection tries the bound itself.
	minusOne, two = lanes.Constant(-1), lanes.Constant(2)
)

// searchRules say when a search ends: at its second trial, at later ones, and once it bisects.
type searchRules struct {
	second, usual, bisecting simd.SearchRule
	origin                   *simd.Row // about the t, just below 0, at which f would be -1
}

// newSearchRules takes the t at which the largest eigenvalue's weight has halved,
// and the Hessian's condition number.
func newSearchRules(halving, condition float64) searchRules {
	// A step in h errs by a share of its length that grows with the condition number.
	// It is final if h is this many times as long.
	final := min(max(condition/2000, 10), 50)
	usual := simd.SearchRule{
		Last:      1 - minU,
		Tolerance: 2e-3, Coarsest: 4e-4, Resolution: float32(min(5e-3*halving, 1e-4)),
		Offset: float32(halving), Widest: 0.25, Reach: 0.05, Curvature: 0.003,
		Rough: float32(final * final), Interpolate: 1,
	}
	rules := searchRules{second: usual, usual: usual, bisecting: usual, origin: lanes.Constant(-halving)}
	rules.second.Reach = 0 // one of its three points is a guess
	rules.bisecting.Interpolate = 0
	return rules
}

// optimise searches for u, and returns the lanes that did not converge. A lane
// that has converged is frozen, so that its neighbours cannot affect it.
func (w *Worker) optimise(live simd.Mask) simd.Mask {
	w.search.T = *firstTrial
	w.search.InverseU = *firstInverseU
	w.try(live)
	w.guessSecond()
	rules := &w.tables.rules
	rule := &rules.second
	for trial := 1; trial < maxTrials && live != 0; trial++ {
		w.try(live)
		live = w.search.Step(w.h, w.step, rule, live)
		if rule = &rules.usual; trial >= interpolatingTrials {
			rule = &rules.bisecting
		}
	}
	return live
}

// try moves h to the best for the search's t, and finds beta'K beta there. It works from
// the residual of the last h, so each trial also corrects the rounding errors of the one before.
func (w *Worker) try(live simd.Mask) {
	descent := w.nnls.Descent
	w.weights[0] = w.search.InverseU
	w.weigh()
	w.tables.hessian.Mul(w.nnls.Gram, w.weights)
	w.tables.adjoint.Mul(descent, w.beta)
	simd.SubScaled(descent, descent, w.h, &w.search.InverseU)
	w.nnls.Solve(w.step, w.h, live)
	w.search.Advance(w.h, w.step, live)
	w.tables.members.MulSub(w.residual, w.step)
	simd.WeightedEnergy(&w.search.Nonlinear, w.weights[1:], w.residual, w.tables.values)
}

func (w *Worker) weigh() {
	simd.Weigh(w.weights[1:], w.beta, w.residual, w.tables.values, &w.search.T, w.tables.mu)
}

// guessSecond chooses the second trial, taking f+1 to grow as the cube root of t. For a third
// point to interpolate through, it takes the usual value of f at the end of the range that lies
// beyond the root: -1 at the origin, or 1 at t = 1. A poor guess costs a trial or two.
func (w *Worker) guessSecond() {
	s, ratio := w.search, w.spare
	simd.Div(ratio, &s.Size, &s.Nonlinear)
	simd.Sqrt(ratio, ratio)
	simd.Mul(ratio, ratio, firstInverseU)
	s.OldT = *firstTrial
	simd.Sub(&s.OldF, ratio, lanes.One)
	early := simd.Less(ratio, lanes.One)
	choose(&s.Low, early, firstTrial, minusOne)
	choose(&s.High, early, two, firstTrial)
	choose(&s.OlderT, early, lanes.One, w.tables.rules.origin)
	choose(&s.OlderF, early, lanes.One, minusOne)

	simd.Mul(&s.T, ratio, ratio)
	simd.Mul(&s.T, &s.T, ratio)
	simd.Div(&s.T, firstTrial, &s.T)
	simd.Max(&s.T, &s.T, lanes.Zero)
	simd.CopyWhere(&s.T, latestSecondTrial, simd.Less(latestSecondTrial, &s.T))
	simd.Sub(&s.InverseU, lanes.One, &s.T)
	simd.Div(&s.InverseU, lanes.One, &s.InverseU)
}

// choose sets dst to a in the lanes of mask, and to b in the others.
func choose(dst *simd.Row, mask simd.Mask, a, b *simd.Row) {
	*dst = *b
	simd.CopyWhere(dst, a, mask)
}
