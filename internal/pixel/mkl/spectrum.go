package mkl

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/lowrank"
)

// A spectrum is the problem in an eigenbasis of K, where (1-u)K + mu I is diagonal.
// The basis spans the endmembers, and K is taken as zero outside it.
type spectrum struct {
	mu      float64
	values  []float64  // eigenvalues, largest first
	vectors *mat.Dense // one eigenvector to a row
	members *mat.Dense // the endmembers in that basis
}

// In the fast form, an eigenvalue counts as zero below this share of mu.
const negligible = 2e-4

// leastValue returns the least eigenvalue that counts. It enters J' divided by
// mu², so the share shrinks further with a mu below the default.
func leastValue(mu float64) float64 { return negligible * mu * math.Sqrt(min(mu/defaultMu, 1)) }

// diagonalise costs bands x rank², and rank³ for the eigenvectors. The rank is
// a few dozen for four smooth spectra, and can reach the number of bands for a dozen.
func diagonalise(endmembers mat.Matrix, opts Options) (*spectrum, error) {
	rows := mat.DenseCopyOf(endmembers)
	bands, _ := rows.Dims()
	// All the eigenvalues left out sum to far less than any one that the fast form,
	// or the standard errors, could use.
	tolerance := min(2e-3*leastValue(opts.Mu), 1e-11*float64(bands))
	factor, _ := lowrank.Cholesky(bands,
		func(i, j int) float64 { return opts.kernel(rows.RawRowView(i), rows.RawRowView(j)) },
		func(_ int, left []float64) bool { return floats.Sum(left) < tolerance })

	var both, inside, columns mat.Dense
	both.Stack(factor, rows.T())
	basis := lowrank.Span(&both, 1e-12)
	inside.Mul(basis, factor.T())
	var kernel mat.SymDense
	kernel.SymOuterK(1, &inside)
	var eigen mat.EigenSym
	if !eigen.Factorize(&kernel, true) {
		return nil, errors.New("the MKL kernel matrix cannot be diagonalised; check that the endmembers are reflectances")
	}
	eigen.VectorsTo(&columns)
	size := kernel.SymmetricDim()
	s := &spectrum{mu: opts.Mu, values: make([]float64, size), vectors: &mat.Dense{}, members: &mat.Dense{}}
	rotation := mat.NewDense(size, size, nil)
	for i, value := range eigen.RawValues() {
		s.values[size-1-i] = max(value, 0)
		mat.Col(rotation.RawRowView(size-1-i), i, &columns)
	}
	s.vectors.Mul(rotation, basis)
	s.members.Mul(s.vectors, rows)
	return s, nil
}
