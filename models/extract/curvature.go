package extract

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/models/internal/subspace"
)

// unexplained returns the largest variance, in any direction, that the first k
// components leave once nonlinear mixing is allowed for: a quadratic function of
// them, as in a bilinear scene, and each pixel's own multiple of its square, as
// in a post-nonlinear one.
func (s *survey) unexplained(k int) float64 {
	if k == 0 {
		return s.Eigenvalues[0]
	}
	count, components := s.Scores.Dims()
	later, terms := s.Scores.Slice(0, count, k, components), s.quadraticTerms(k)
	var squares mat.Dense
	squares.Mul(terms, s.products(k))
	// Where squares explain nearly all, the rest is their higher-order terms.
	const higherOrder = 0.01
	if beyondSquares(mat.DenseCopyOf(later), &squares) < higherOrder*s.Eigenvalues[k] {
		return 0
	}
	return beyondSquares(regressOut(later, terms), &squares)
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

// regressOut returns what least squares on the terms leaves of the scores, or
// all of them if the pixels are too few for so many terms.
func regressOut(scores mat.Matrix, terms *mat.Dense) *mat.Dense {
	count, size := terms.Dims()
	rest := mat.DenseCopyOf(scores)
	var factor mat.Cholesky
	if count < 10*size || !factor.Factorize(subspace.Gram(terms, make([]float64, size))) {
		return rest
	}
	var cross, weights, fitted mat.Dense
	cross.Mul(terms.T(), rest)
	cross.Scale(1/float64(count), &cross)
	_ = factor.SolveTo(&weights, &cross) // the columns' scales differ, which Cholesky does not mind
	fitted.Mul(terms, &weights)
	rest.Sub(rest, &fitted)
	return rest
}

// beyondSquares takes from each row of rest its part along the same row of
// squares, and returns the largest variance that remains.
func beyondSquares(rest, squares *mat.Dense) float64 {
	count, width := rest.Dims()
	for i := 0; i < count && width > 2; i++ { // in fewer dimensions, a square explains anything
		square := squares.RawRowView(i)
		if size := floats.Dot(square, square); size > 0 {
			floats.AddScaled(rest.RawRowView(i), -floats.Dot(rest.RawRowView(i), square)/size, square)
		}
	}
	gram := subspace.Gram(rest, make([]float64, width))
	values, _, err := subspace.Leading(gram, 1)
	if err != nil {
		return mat.Trace(gram)
	}
	return values[0]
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
