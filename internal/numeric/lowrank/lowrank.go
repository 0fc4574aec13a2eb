// Package lowrank finds short bases, at a cost that is linear in the length of their vectors.
package lowrank

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Cholesky returns F, with at least one row, such that F'F is the leading part of a positive
// semidefinite matrix of the given size. It pivots, and so evaluates only the diagonal and
// one row of the matrix for each row of F. It stops once enough accepts the diagonal
// that is left out, given the rows so far, or once only rounding errors are left.
// It also returns that diagonal.
func Cholesky(size int, entry func(i, j int) float64, enough func(rank int, left []float64) bool) (factor *mat.Dense, left []float64) {
	left = make([]float64, size)
	for i := range left {
		left[i] = entry(i, i)
	}
	roundoff := 1e-14 * floats.Max(left)
	var data []float64
	row := make([]float64, size)
	for rank := range size {
		pivot := floats.MaxIdx(left)
		if rank > 0 && (left[pivot] < roundoff || enough(rank, left)) {
			break
		}
		for i := range row {
			row[i] = entry(i, pivot)
		}
		for earlier := range slices.Chunk(data, size) {
			floats.AddScaled(row, -earlier[pivot], earlier)
		}
		floats.Scale(1/math.Sqrt(left[pivot]), row)
		for i, v := range row {
			left[i] = max(left[i]-v*v, 0)
		}
		left[pivot] = 0
		data = append(data, row...)
	}
	return mat.NewDense(len(data)/size, size, data), left
}

// Span returns orthonormal rows, at least one, that span the given rows. A row
// adds one if over the negligible share of its length lies outside the earlier ones.
func Span(rows *mat.Dense, negligible float64) *mat.Dense {
	count, length := rows.Dims()
	var basis []float64
	for j := 0; j < count && len(basis) < length*length; j++ {
		rest := slices.Clone(rows.RawRowView(j))
		whole := floats.Norm(rest, 2)
		for range 2 { // the second pass removes the rounding errors of the first
			for unit := range slices.Chunk(basis, length) {
				floats.AddScaled(rest, -floats.Dot(unit, rest), unit)
			}
		}
		if outside := floats.Norm(rest, 2); outside > negligible*whole {
			floats.Scale(1/outside, rest)
			basis = append(basis, rest...)
		}
	}
	if basis == nil {
		basis = append([]float64{1}, make([]float64, length-1)...)
	}
	return mat.NewDense(len(basis)/length, length, basis)
}
