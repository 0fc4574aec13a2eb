package gplvm

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A cholesky is the lower factor L of a symmetric matrix LL'. Unlike gonum's, it
// neither allocates nor estimates a condition number, which would dominate the
// cost of the tiny systems that every pixel solves at every step.
type cholesky struct {
	size  int
	lower []float64
}

func newCholesky(size int) cholesky {
	return cholesky{size, make([]float64, size*size)}
}

func (c cholesky) row(i int) []float64 { return c.lower[i*c.size : (i+1)*c.size] }

// factor factors matrix + ridge I, reading only the lower triangle, and reports
// whether it is positive definite.
func (c cholesky) factor(matrix []float64, ridge float64) bool {
	for i := range c.size {
		if !c.factorRow(i, matrix, ridge) {
			return false
		}
	}
	return true
}

// factorRow is one step of factor, for callers that must be able to stop.
func (c cholesky) factorRow(i int, matrix []float64, ridge float64) bool {
	row := c.row(i)
	copy(row, matrix[i*c.size:])
	c.forward(row[:i])
	pivot := row[i] + ridge - floats.Dot(row[:i], row[:i])
	row[i] = math.Sqrt(pivot)
	return pivot > 0
}

// forward replaces b by L⁻¹b. A short b uses the leading block of L.
func (c cholesky) forward(b []float64) {
	for i := range b {
		row := c.row(i)
		b[i] = (b[i] - floats.Dot(row[:i], b[:i])) / row[i]
	}
}

// solve replaces b by (LL')⁻¹b.
func (c cholesky) solve(b []float64) {
	c.forward(b)
	for i := c.size - 1; i >= 0; i-- {
		row := c.row(i)
		b[i] /= row[i]
		floats.AddScaled(b[:i], -b[i], row[:i])
	}
}

// inverseDiagonal returns element (i, i) of (LL')⁻¹. It overwrites scratch,
// which holds size values.
func (c cholesky) inverseDiagonal(i int, scratch []float64) float64 {
	scratch[i] = 1 / c.row(i)[i]
	for j := i + 1; j < c.size; j++ {
		row := c.row(j)
		scratch[j] = -floats.Dot(row[i:j], scratch[i:j]) / row[j]
	}
	return floats.Dot(scratch[i:], scratch[i:])
}
