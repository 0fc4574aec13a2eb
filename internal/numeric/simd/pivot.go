package simd

const (
	// maxUnrolled is the most unknowns that have a kernel of their own. With more,
	// the arithmetic outweighs the loops and the calls between the steps.
	maxUnrolled = 8
	// pivotRounds is how many exchanges a lane gets. Block pivoting mostly ends in
	// one to four, but it can cycle.
	pivotRounds = 8
	// pivotSlack is how far below zero, relative to the sum of the base point, a free
	// unknown may be. Without it rounding would swap a true zero in and out.
	pivotSlack = -1e-6
)

// Pivoting minimises one quadratic per lane over x >= 0, by block principal pivoting
// (Portugal, Júdice and Vicente, 1994). It serves one goroutine at a time.
type Pivoting struct {
	free, zero []Mask // for each unknown; zero is where it ends at its bound
	work       []Row

	origin, slack, floor *Row // floor is the least that a free unknown may be
}

// NewPivoting returns a solver for n unknowns.
func NewPivoting(n int) *Pivoting {
	rows := NewRows(3)
	for p := range Width {
		rows[1][p] = pivotSlack
	}
	return &Pivoting{
		free: make([]Mask, n), zero: make([]Mask, n), work: NewRows(Triangle(n) + 3*n + 1),
		origin: &rows[0], slack: &rows[1], floor: &rows[2],
	}
}

// Solve sets x to the minimiser in the lanes of live, but for those that it returns.
// Its other lanes mean nothing. The quadratic has the packed Hessian gram, and the
// negative gradient descent at the point base. No two of the tiles may overlap.
func (s *Pivoting) Solve(x, gram, descent, base []Row, live Mask) (unsolved Mask) {
	n := len(s.free)
	if k := activeFused(); k != nil && n > 0 && n <= maxUnrolled {
		return k.pivot[n-1](firstOf(x, n), firstOf(gram, Triangle(n)), firstOf(descent, n), firstOf(base, n), &s.work[0], live)
	}
	*s.floor = *s.origin
	for j := range s.free {
		s.free[j] = Less(s.origin, &base[j])
		Add(s.floor, s.floor, &base[j])
	}
	Max(s.floor, s.floor, s.origin)
	Mul(s.floor, s.floor, s.slack)
	// A solved lane keeps its free set, so later rounds give it the same bits.
	for round := 0; round < pivotRounds && live != 0; round++ {
		copy(s.work, gram[:Triangle(n)])
		copy(x, descent[:n])
		SolveFree(x, s.work, base, s.work[Triangle(n):], s.free)
		live = s.exchange(x, live)
	}
	for j, zero := range s.zero {
		CopyWhere(&x[j], s.origin, zero)
	}
	return live
}

// exchange binds the negative unknowns and frees those with a negative
// gradient. It returns the lanes that had any.
func (s *Pivoting) exchange(x []Row, live Mask) (unsolved Mask) {
	for j, free := range s.free {
		negative := Less(&x[j], s.origin)
		wrong := negative & live
		if wrong&free != 0 {
			wrong &= ^free | Less(&x[j], s.floor)
		}
		s.zero[j] = ^free | negative
		s.free[j] ^= wrong
		unsolved |= wrong
	}
	return unsolved
}
