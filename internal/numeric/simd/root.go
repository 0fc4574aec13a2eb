package simd

import "unsafe"

// A Search finds, in each lane, the t at which multi-kernel learning is in balance: where
//
//	f(t) = sqrt(Size / Nonlinear) / (1 - t) - 1
//
// goes from negative to positive, or else the bound nearest to that. It interpolates
// a ratio of two lines through the last three trials (Jarratt and Nudds, 1965),
// and bisects when that leaves the bracket. Its rows are in the order that the kernels read.
type Search struct {
	T, InverseU    Row // the trial in hand, and 1/(1-T)
	Low, High      Row // the bracket
	OldT, OldF     Row
	OlderT, OlderF Row
	Size, Stride   Row // the squared lengths of the solution h and of its last step
	Nonlinear      Row // the caller sets it for each trial
}

// NewSearch returns a Search that starts on a cache line.
func NewSearch() *Search {
	return (*Search)(unsafe.Pointer(&NewRows(int(unsafe.Sizeof(Search{}) / unsafe.Sizeof(Row{})))[0]))
}

// A SearchRule says when a Search ends. Its fields are in the order that the kernels read.
type SearchRule struct {
	Last float32 // the largest t; the least is 0
	// A trial stands if it is within min(Tolerance t, Coarsest) + Resolution of the next.
	Tolerance, Coarsest, Resolution float32
	// With s = min(t + Offset, Widest), h is interpolated instead of tried if the next t
	// is within Reach s, and its distances from the last two multiply to under Curvature s².
	Offset, Widest, Reach, Curvature float32
	// A solution needs another trial, to correct it, if Size < Rough Stride.
	Rough float32
	// Interpolate is 1, or 0 to bisect only.
	Interpolate float32
}

// Advance takes the next solution from step and moves h to it, in the live lanes.
// It sets step to the change, and then Size and Stride.
func (s *Search) Advance(h, step []Row, live Mask) {
	n := len(h)
	if k := activeFused(); k != nil {
		k.advance(&s.T, firstOf(h, n), firstOf(step, n), n, live)
		return
	}
	for j := range h {
		old := h[j]
		copyWhereLanes(&h[j], &step[j], live)
		subLanes(&step[j], &h[j], &old)
	}
	dotLanes(&s.Size, h, h)
	dotLanes(&s.Stride, step[:n], step)
}

// Step moves T in the live lanes that are not yet at the root, and returns those that
// need another trial. Where it can end without one, it moves h along its last step too.
func (s *Search) Step(h, step []Row, rule *SearchRule, live Mask) Mask {
	n := len(h)
	if k := activeFused(); k != nil {
		return k.searchStep(&s.T, firstOf(h, n), firstOf(step, n), &rule.Last, n, live)
	}
	for p := range Width {
		if live>>p&1 != 0 && !s.stepLane(p, h, step, rule) {
			live &^= 1 << p
		}
	}
	return live
}

func (s *Search) stepLane(p int, h, step []Row, rule *SearchRule) (again bool) {
	t := s.T[p]
	f := sqrt32(s.Size[p]/s.Nonlinear[p])*s.InverseU[p] - 1
	next, interpolated := s.propose(p, f, rule)
	distance := max(next-t, t-next)
	rough := s.Size[p] < rule.Rough*s.Stride[p]
	if distance <= min(rule.Tolerance*t, rule.Coarsest)+rule.Resolution {
		return rough
	}
	scale := min(t+rule.Offset, rule.Widest)
	spread := distance * max(next-s.OldT[p], s.OldT[p]-next)
	final := interpolated && !rough && distance < rule.Reach*scale && spread < rule.Curvature*scale*scale
	for j := 0; j < len(h) && final; j++ {
		h[j][p] = max(h[j][p]+(next-t)/(t-s.OldT[p])*step[j][p], 0)
	}
	s.OlderT[p], s.OlderF[p] = s.OldT[p], s.OldF[p]
	s.OldT[p], s.OldF[p] = t, f
	s.T[p], s.InverseU[p] = next, 1/(1-next)
	return !final
}

// propose narrows the bracket, and returns the next t.
func (s *Search) propose(p int, f float32, rule *SearchRule) (next float32, interpolated bool) {
	t, oldF, olderF := s.T[p], s.OldF[p], s.OlderF[p]
	if f < 0 {
		s.Low[p] = t
	} else {
		s.High[p] = t
	}
	near, far := t-s.OldT[p], t-s.OlderT[p]
	next = t - f*(oldF-olderF)*(near*far)/((f-olderF)*oldF*near-(f-oldF)*olderF*far)
	interpolated = rule.Interpolate > 0 && s.Low[p] < next && next <= s.High[p]
	if !interpolated {
		next = (s.Low[p] + s.High[p]) / 2
	}
	return min(max(next, 0), rule.Last), interpolated
}
