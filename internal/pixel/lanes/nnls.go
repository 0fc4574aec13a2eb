package lanes

import (
	"github.com/swath/swath/internal/numeric/lsq"
	"github.com/swath/swath/internal/numeric/simd"
)

// NNLS minimises one quadratic per lane over x >= 0. A lane that block pivoting
// leaves unsolved is solved alone, in float64.
type NNLS struct {
	// Gram is the packed Hessian and Descent the negative gradient at the base
	// point. The caller fills them, and Solve leaves them as they are.
	Gram, Descent []simd.Row

	pivoting          *simd.Pivoting
	solver            *lsq.Solver
	full, rhs, answer []float64 // one lane's problem and solution
}

// NewNNLS returns a solver for size unknowns.
func NewNNLS(size int) *NNLS {
	return &NNLS{
		Gram: simd.NewRows(simd.Triangle(size)), Descent: simd.NewRows(size),
		pivoting: simd.NewPivoting(size),
		solver:   lsq.NewSolver(size),
		full:     make([]float64, size*size), rhs: make([]float64, size), answer: make([]float64, size),
	}
}

// Solve sets x to the minimiser in the lanes of live; its other lanes mean
// nothing. The nearer base is to the answer, the quicker and more exact it is.
func (s *NNLS) Solve(x, base []simd.Row, live simd.Mask) {
	for column := range Columns(s.pivoting.Solve(x, s.Gram, s.Descent, base, live)) {
		s.solveAlone(column, x, base)
	}
}

func (s *NNLS) solveAlone(column int, x, base []simd.Row) {
	n := len(s.rhs)
	for j := range n {
		s.rhs[j] = float64(s.Descent[j][column])
		for i := range n {
			entry := float64(s.Gram[simd.Triangle(max(i, j))+min(i, j)][column])
			s.full[j*n+i] = entry
			s.rhs[j] += entry * float64(base[i][column])
		}
	}
	s.solver.NNLS(s.answer, s.full, s.rhs)
	for j, v := range s.answer {
		x[j][column] = float32(v)
	}
}
