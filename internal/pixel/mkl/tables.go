package mkl

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
)

const (
	// In the Hessian, the weights of eigenvalues below this share of mu are
	// interpolated, with a relative error under 0.002 that the next trial removes.
	interpolated = 0.1
	// Above this condition number of the Hessian, a step in float32 may no
	// longer shrink the error of the step before.
	maxCondition = 1e6
)

// tables hold the problem in a short orthonormal basis: first what the
// endmembers have outside the kept eigenvectors, where K counts as zero, then
// those eigenvectors, largest eigenvalue first.
type tables struct {
	values  []float32 // the eigenvalue of each basis vector
	mu      float32
	basis   *mat.Dense   // one vector to a row
	project *simd.Matrix // a pixel to its coordinates z
	ridge   *simd.Matrix // z to the unconstrained h at u = 1
	members *simd.Matrix // h to the coordinates of Mh
	adjoint *simd.Matrix // the transpose of members
	hessian *simd.Matrix // 1/u and the first weights to the packed I/u + M'WM

	muRow *simd.Row
	rules searchRules
}

// newTables returns nil if float32 cannot resolve the problem.
func newTables(s *spectrum) *tables {
	_, count := s.members.Dims()
	var normal mat.SymDense
	normal.SymOuterK(1, s.members.T())
	for j := range count {
		normal.SetSym(j, j, normal.At(j, j)+s.mu)
	}
	var factor mat.Cholesky
	condition := mat.Cond(&normal, 2)
	if !(condition < maxCondition) || !factor.Factorize(&normal) {
		return nil
	}
	basis, values := s.shortBasis()
	var project, members, ridge mat.Dense
	project.Mul(basis, s.vectors)
	members.Mul(basis, s.members)
	if factor.SolveTo(&ridge, members.T()) != nil {
		return nil
	}
	t := &tables{
		mu: float32(s.mu), basis: &project, project: simd.NewMatrix(&project), ridge: simd.NewMatrix(&ridge),
		members: simd.NewMatrix(&members), adjoint: simd.NewMatrix(members.T()),
		hessian: simd.NewMatrix(hessianTable(&members, values, s.mu)),
		muRow:   lanes.Constant(s.mu), rules: newSearchRules(s.mu/s.values[0], condition),
	}
	for _, value := range values {
		t.values = append(t.values, float32(value))
	}
	return t
}

// shortBasis returns the basis, as rows in the eigenbasis, and its eigenvalues.
func (s *spectrum) shortBasis() (*mat.Dense, []float64) {
	size, count := s.members.Dims()
	kept := 0
	for kept < size && s.values[kept] > leastValue(s.mu) {
		kept++
	}
	extra := min(count, size-kept)
	basis := mat.NewDense(extra+kept, size, nil)
	for i := range kept {
		basis.Set(extra+i, i, 1)
	}
	if extra > 0 {
		var svd mat.SVD
		if !svd.Factorize(s.members.Slice(kept, size, 0, count), mat.SVDThinU) {
			return identity(size), s.values
		}
		var left mat.Dense
		svd.UTo(&left)
		for i := range extra {
			mat.Col(basis.RawRowView(i)[kept:], i, &left)
		}
	}
	return basis, append(make([]float64, extra), s.values[:kept]...)
}

func identity(n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

// hessianTable returns the matrix that takes 1/u, followed by the leading
// weights, to the Hessian. Most eigenvalues are so small that their weight lies
// on the line between those of the first and last vectors that have a column.
func hessianTable(members *mat.Dense, values []float64, mu float64) mat.Matrix {
	size, count := members.Dims()
	last := size - 1
	for i, value := range values {
		if values[0] == 0 && value > 0 && value < interpolated*mu {
			last = i
			break
		}
	}
	columns := mat.NewDense(last+2, simd.Triangle(count), nil)
	for j := range count {
		columns.Set(0, simd.Triangle(j)+j, 1)
	}
	outer := make([]float64, simd.Triangle(count))
	for i, value := range values {
		row := members.RawRowView(i)
		for j, m := range row {
			floats.ScaleTo(outer[simd.Triangle(j):][:j+1], m, row[:j+1])
		}
		share := 1.0
		if i > last {
			share = value / values[last]
		}
		floats.AddScaled(columns.RawRowView(1+min(i, last)), share, outer)
		floats.AddScaled(columns.RawRowView(1), 1-share, outer)
	}
	return columns.T()
}
