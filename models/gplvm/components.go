package gplvm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/models/extract"
	"github.com/swath/swath/models/internal/subspace"
)

// weightBudget bounds the surface's weights, since a step costs their cube. It
// drops the weakest directions of curvature, from about seven endmembers up.
const weightBudget = 660

// components are the principal components in which the surface is fitted.
type components struct {
	mean   []float64
	axes   *mat.Dense // P̄', outputs x bands
	scores *mat.Dense // pixels x outputs
	scales []float64  // standard deviations of the first R-1 scores
	noise  float64    // the variance that noise alone would give each of the later scores
}

// reduce keeps those of the first D = R(R+1)/2 components that rise above the
// noise, and at least two beyond the simplex's own, to show its curvature.
func reduce(ctx context.Context, pixels *mat.Dense, endmembers int) (*components, error) {
	_, bands := pixels.Dims()
	dims, features := endmembers-1, featureCount(endmembers-1)
	most := min(features, max(weightBudget/features, dims+2), max(bands/2, endmembers))
	pca, variances, err := analyse(ctx, pixels, most)
	if err != nil {
		return nil, err
	}
	levels := noiseLevels(pca, variances, pixels.RawMatrix().Rows)
	signal := 0
	for signal < most && pca.Eigenvalues[signal] > 1.5*levels[signal] {
		signal++
	}
	switch {
	case signal == 0:
		return nil, fmt.Errorf("%w: the scene is flat; use pixels of more varied ground", extract.ErrUnsupported)
	case signal < dims:
		return nil, fmt.Errorf("%w: the pixels show at most %d materials above their noise, not %d; ask for fewer", extract.ErrUnsupported, signal+1, endmembers)
	}
	outputs := min(max(signal, dims+2), most)
	c := &components{
		mean:  pca.Mean,
		axes:  mat.DenseCopyOf(pca.Basis.Slice(0, bands, 0, outputs).T()),
		noise: floats.Sum(levels[dims:outputs]) / float64(outputs-dims),
	}
	for _, eigenvalue := range pca.Eigenvalues[:dims] {
		c.scales = append(c.scales, math.Sqrt(eigenvalue))
	}
	c.scores = mat.NewDense(pixels.RawMatrix().Rows, outputs, nil)
	return c, eachBlock(ctx, pixels, func(first int, block *mat.Dense) {
		scores := pca.Project(block)
		for i := range block.RawMatrix().Rows {
			c.scores.SetRow(first+i, scores.RawRowView(i)[:outputs])
		}
	})
}

// analyse is subspace.PCA without the scores, in blocks so that it can be
// cancelled. It also returns the variance of each band.
func analyse(ctx context.Context, pixels *mat.Dense, components int) (*subspace.Components, []float64, error) {
	count, bands := pixels.Dims()
	pca, covariance := &subspace.Components{Mean: subspace.Mean(pixels)}, mat.NewSymDense(bands, nil)
	err := eachBlock(ctx, pixels, func(_ int, block *mat.Dense) {
		share := float64(block.RawMatrix().Rows) / float64(count)
		floats.AddScaled(covariance.RawSymmetric().Data, share, subspace.Gram(block, pca.Mean).RawSymmetric().Data)
	})
	if err != nil {
		return nil, nil, err
	}
	variances := make([]float64, bands)
	for band := range variances {
		variances[band] = covariance.At(band, band)
	}
	if !finite(variances) {
		return nil, nil, errors.New("some pixels are not finite; leave masked pixels out")
	}
	if pca.Eigenvalues, pca.Basis, err = subspace.Leading(covariance, components); err != nil {
		return nil, nil, err
	}
	pca.Leftover = max(floats.Sum(variances)-floats.Sum(pca.Eigenvalues), 0)
	return pca, variances, nil
}

func eachBlock(ctx context.Context, pixels *mat.Dense, do func(first int, block *mat.Dense)) error {
	const size = 1024
	count, bands := pixels.Dims()
	for first := 0; first < count && ctx.Err() == nil; first += size {
		do(first, pixels.Slice(first, min(first+size, count), 0, bands).(*mat.Dense))
	}
	return ctx.Err()
}

// noiseLevels returns the largest eigenvalue that noise could give in the
// direction of each component: its variance there, raised to the
// Marchenko-Pastur edge. Noise may differ by band, and is estimated from what
// the components leave of each.
func noiseLevels(pca *subspace.Components, variances []float64, count int) []float64 {
	bands, levels := len(variances), make([]float64, len(pca.Eigenvalues))
	for band, leftover := range variances {
		loadings := pca.Basis.RawRowView(band)
		for k, loading := range loadings {
			leftover -= loading * loading * pca.Eigenvalues[k]
		}
		leftover /= max(1-floats.Dot(loadings, loadings), 0.01)
		for k, loading := range loadings {
			levels[k] += loading * loading * leftover
		}
	}
	edge := 1 + math.Sqrt(float64(bands)/float64(count))
	rounding := 1e-12 * (pca.Eigenvalues[0] + floats.Dot(pca.Mean, pca.Mean))
	for k, level := range levels {
		levels[k] = max(max(level, pca.NoiseVariance())*edge*edge*float64(count)/float64(count-len(levels)), rounding)
	}
	return levels
}

// project returns the scores of spectra, one row each.
func (c *components) project(spectra [][]float64) *mat.Dense {
	outputs, bands := c.axes.Dims()
	scores, centred := mat.NewDense(len(spectra), outputs, nil), make([]float64, bands)
	for i, spectrum := range spectra {
		floats.SubTo(centred, spectrum, c.mean)
		for k := range outputs {
			scores.Set(i, k, floats.Dot(centred, c.axes.RawRowView(k)))
		}
	}
	return scores
}

// flatten returns the latent points of spectra on the principal plane, or nil for none.
func (c *components) flatten(spectra [][]float64) *mat.Dense {
	if len(spectra) == 0 {
		return nil
	}
	scores, points := c.project(spectra), mat.NewDense(len(spectra), len(c.scales), nil)
	points.Apply(func(i, k int, _ float64) float64 { return scores.At(i, k) / c.scales[k] }, points)
	return points
}

// spectrum returns the spectrum with the given scores.
func (c *components) spectrum(scores []float64) []float64 {
	spectrum := slices.Clone(c.mean)
	for k, score := range scores {
		floats.AddScaled(spectrum, score, c.axes.RawRowView(k))
	}
	return spectrum
}
