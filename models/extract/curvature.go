package extract

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/models/internal/subspace"
)

// unexplained returns the largest variance, in any direction, that the first k
// components leave once nonlinear mixing is allowed for.
func (s *survey) unexplained(k int) float64 {
	if k == 0 {
		return s.Eigenvalues[0]
	}
	count, components := s.Scores.Dims()
	rest := mat.DenseCopyOf(s.Scores.Slice(0, count, k, components))
	terms := s.quadraticTerms(k)
	s.removeSquares(rest, terms, k)
	gram := subspace.Gram(rest, make([]float64, components-k))
	values, _, err := subspace.Leading(gram, 1)
	if err != nil {
		return s.Eigenvalues[k]
	}
	return values[0]
}

// quadraticTerms returns, for each pixel, the products of every two of 1 and its first k scores.
func (s *survey) quadraticTerms(k int) *mat.Dense {
	count, _ := s.Scores.Dims()
	terms, factors := mat.NewDense(count, (k+1)*(k+2)/2, nil), make([]float64, k+1)
	for i := range count {
		factors[0] = 1
		copy(factors[1:], s.Scores.RawRowView(i))
		row := terms.RawRowView(i)[:0]
		for a, factor := range factors {
			for _, other := range factors[a:] {
				row = append(row, factor*other)
			}
		}
	}
	return terms
}

// removeSquares takes from the later scores what nonlinear mixing explains:
// first any quadratic function of the first k, as from a bilinear scene, and
// then each pixel's own multiple of its square, as from a post-nonlinear one.
func (s *survey) removeSquares(rest, terms *mat.Dense, k int) {
	count, width := rest.Dims()
	size := terms.RawMatrix().Cols
	var squares mat.Dense
	squares.Mul(terms, s.products(k))
	if count >= 10*size {
		var factor mat.Cholesky
		var cross, weights, fitted mat.Dense
		if factor.Factorize(subspace.Gram(terms, make([]float64, size))) {
			cross.Mul(terms.T(), rest)
			cross.Scale(1/float64(count), &cross)
			_ = factor.SolveTo(&weights, &cross) // the columns' scales differ, which Cholesky does not mind
			fitted.Mul(terms, &weights)
			rest.Sub(rest, &fitted)
		}
	}
	for i := 0; i < count && width > 2; i++ {
		square := squares.RawRowView(i)
		if size := floats.Dot(square, square); size > 0 {
			floats.AddScaled(rest.RawRowView(i), -floats.Dot(rest.RawRowView(i), square)/size, square)
		}
	}
}

// products returns the matrix that takes a pixel's quadratic terms to the later scores of its square.
func (s *survey) products(k int) *mat.Dense {
	bands, components := s.Basis.Dims()
	factors := [][]float64{s.Mean}
	for j := range k {
		factors = append(factors, mat.Col(nil, j, s.Basis))
	}
	spectra, row := mat.NewDense((k+1)*(k+2)/2, bands, nil), 0
	for a, factor := range factors {
		for b, other := range factors[a:] {
			product := floats.MulTo(spectra.RawRowView(row), factor, other)
			floats.Mul(product, s.noise) // whitened once, not twice
			floats.Scale(float64(1+min(b, 1)), product)
			row++
		}
	}
	var products mat.Dense
	products.Mul(spectra, s.Basis.Slice(0, bands, k, components))
	return &products
}
