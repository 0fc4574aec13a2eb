package extract

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/models/internal/subspace"
)

// ErrUnsupported is wrapped by errors that mean the pixels cannot give the
// endmembers asked for: they are too few, or vary in too few directions.
var ErrUnsupported = errors.New("cannot find endmembers")

// rounding is the share of the pixels' energy below which a variance is only
// the rounding of float32 samples.
const rounding = 1e-13

var errFlat = fmt.Errorf("%w: the scene is flat; use a stretch with more than one material", ErrUnsupported)

// reduce returns the first r centred components, after checking that the pixels
// span a simplex with r corners.
func reduce(pixels *mat.Dense, r int) (*subspace.Components, error) {
	count, bands := pixels.Dims()
	switch {
	case r < 2:
		return nil, fmt.Errorf("%w: a mixture needs at least 2, not %d; ask for more", ErrUnsupported, r)
	case r > bands:
		return nil, fmt.Errorf("%w: %d bands cannot separate %d; ask for fewer, or keep more bands", ErrUnsupported, bands, r)
	case r > count:
		return nil, fmt.Errorf("%w: %d pixels are too few for %d; use a larger scene", ErrUnsupported, count, r)
	}
	pca, err := subspace.PCA(pixels, r, true)
	if err != nil {
		return nil, err
	}
	floor := rounding * (floats.Dot(pca.Mean, pca.Mean) + pca.Eigenvalues[0])
	for k, variance := range pca.Eigenvalues[:r-1] {
		if variance <= floor && k == 0 {
			return nil, errFlat
		} else if variance <= floor {
			return nil, fmt.Errorf("%w: the pixels hold only %d, not %d; ask for fewer", ErrUnsupported, k+1, r)
		}
	}
	return pca, nil
}

// lifted returns the first r-1 scores of each pixel, followed by a constant.
// The determinant of any r of its rows is proportional to their simplex's volume.
func lifted(scores *mat.Dense, r int) *mat.Dense {
	count, _ := scores.Dims()
	points, reach := mat.NewDense(count, r, nil), 0.0
	for i := range count {
		score := scores.RawRowView(i)[:r-1]
		copy(points.RawRowView(i), score)
		reach = max(reach, floats.Dot(score, score))
	}
	for i := range count {
		points.Set(i, r-1, math.Sqrt(reach))
	}
	return points
}

// furthestAlong returns the point whose product with direction is largest in size, and that size.
func furthestAlong(points *mat.Dense, direction []float64) (index int, size float64) {
	count, _ := points.Dims()
	for i := range count {
		if along := math.Abs(floats.Dot(points.RawRowView(i), direction)); along > size {
			index, size = i, along
		}
	}
	return index, size
}

// denoised returns the chosen pixels, less what lies outside the components.
func denoised(pca *subspace.Components, chosen []int) [][]float64 {
	spectra := make([][]float64, len(chosen))
	for k, i := range chosen {
		spectra[k] = pca.Spectrum(pca.Scores.RawRowView(i))
	}
	return spectra
}

// rows returns copies of the chosen pixels.
func rows(pixels *mat.Dense, chosen []int) [][]float64 {
	spectra := make([][]float64, len(chosen))
	for k, i := range chosen {
		spectra[k] = mat.Row(nil, i, pixels)
	}
	return spectra
}

// gather returns the chosen rows as a new matrix.
func gather(points *mat.Dense, chosen []int) *mat.Dense {
	_, width := points.Dims()
	gathered := mat.NewDense(len(chosen), width, nil)
	for k, i := range chosen {
		gathered.SetRow(k, points.RawRowView(i))
	}
	return gathered
}
