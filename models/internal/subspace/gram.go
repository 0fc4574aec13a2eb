package subspace

import (
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Gram returns the mean of (y - origin)(y - origin)' over the pixels y.
//
// Pixels are transposed a cache-sized block at a time, which turns the work
// into dot products: gonum has assembly for those, but not for Dsyrk.
func Gram(pixels *mat.Dense, origin []float64) *mat.SymDense {
	const blockSize = 256
	count, bands := pixels.Dims()
	sums, block := make([]float64, bands*bands), make([]float64, bands*blockSize)
	blas := blas64.Implementation()
	for first := 0; first < count; first += blockSize {
		size := min(blockSize, count-first)
		for i := range size {
			for band, value := range pixels.RawRowView(first + i) {
				block[band*size+i] = value - origin[band]
			}
		}
		for row := range bands {
			for column := row; column < bands; column++ {
				sums[row*bands+column] += blas.Ddot(size, block[row*size:], 1, block[column*size:], 1)
			}
		}
	}
	floats.Scale(1/float64(count), sums)
	return mat.NewSymDense(bands, sums)
}

// Leading returns the largest eigenvalues of a positive semi-definite matrix,
// largest first, and their vectors as columns. Each vector's largest element is positive.
func Leading(gram *mat.SymDense, components int) ([]float64, *mat.Dense, error) {
	// Below this size a full decomposition is about as quick as iterating.
	const denseLimit = 256
	size, width := gram.SymmetricDim(), 2*components+8
	var span *mat.Dense
	if size > max(denseLimit, 4*width) {
		span, gram = dominantSpan(gram, width)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(gram, true) {
		return nil, nil, errors.New("the principal components did not converge: check the pixels for extreme values")
	}
	all, vectors := eigen.Values(nil), new(mat.Dense)
	eigen.VectorsTo(vectors)
	if span != nil {
		rotated := new(mat.Dense)
		rotated.Mul(span.T(), vectors)
		vectors = rotated
	}
	values, basis := make([]float64, components), mat.NewDense(size, components, nil)
	for k := range components {
		from := len(all) - 1 - k
		vector := mat.Col(nil, from, vectors)
		floats.Scale(math.Copysign(1, floats.Max(vector)+floats.Min(vector)), vector)
		values[k] = max(all[from], 0)
		basis.SetCol(k, vector)
	}
	return values, basis, nil
}

// dominantSpan returns orthonormal rows that span the leading eigenvectors, by
// subspace iteration, and the matrix restricted to them. Directions of nearly
// equal variance, which are noise, converge only as a group.
func dominantSpan(gram *mat.SymDense, width int) (*mat.Dense, *mat.SymDense) {
	const iterations = 20
	size := gram.SymmetricDim()
	full := mat.DenseCopyOf(gram)
	// The shift keeps the rows independent when the matrix has a low rank.
	shift := 1e-10*mat.Trace(gram) + 1e-100
	span, image := mat.NewDense(width, size, nil), mat.NewDense(width, size, nil)
	rng := rand.New(rand.NewPCG(1, 1))
	image.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, image)
	for range iterations {
		for k := range width {
			row := span.RawRowView(k)
			floats.Scale(shift, row)
			floats.Add(row, image.RawRowView(k))
			for j := range 2 * k { // Gram-Schmidt, twice over for accuracy
				earlier := span.RawRowView(j % k)
				floats.AddScaled(row, -floats.Dot(row, earlier), earlier)
			}
			floats.Scale(1/floats.Norm(row, 2), row)
		}
		image.Mul(span, full)
	}
	var restricted mat.Dense
	restricted.Mul(image, span.T())
	return span, mat.NewSymDense(width, restricted.RawMatrix().Data)
}
