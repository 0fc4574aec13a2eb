package gplvm

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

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
func reduce(pixels *mat.Dense, endmembers int) (*components, error) {
	count, bands := pixels.Dims()
	dims, features := endmembers-1, featureCount(endmembers-1)
	most := min(features, max(weightBudget/features, dims+2), max(bands/2, endmembers))
	pca, err := subspace.PCA(pixels, most, true)
	if err != nil {
		return nil, err
	}
	levels := noiseLevels(pixels, pca)
	signal := 0
	for signal < most && pca.Eigenvalues[signal] > 1.5*levels[signal] {
		signal++
	}
	switch {
	case signal == 0:
		return nil, fmt.Errorf("%w: the scene is flat; use pixels of more varied ground", ErrUnsupported)
	case signal < dims:
		return nil, fmt.Errorf("%w: the pixels show at most %d materials above their noise, not %d; ask for fewer", ErrUnsupported, signal+1, endmembers)
	}
	outputs := min(max(signal, dims+2), most)
	c := &components{
		mean:   pca.Mean,
		axes:   mat.DenseCopyOf(pca.Basis.Slice(0, bands, 0, outputs).T()),
		scores: mat.DenseCopyOf(pca.Scores.Slice(0, count, 0, outputs)),
		noise:  floats.Sum(levels[dims:outputs]) / float64(outputs-dims),
	}
	for _, eigenvalue := range pca.Eigenvalues[:dims] {
		c.scales = append(c.scales, math.Sqrt(eigenvalue))
	}
	return c, nil
}

// noiseLevels returns the largest eigenvalue that noise could give in the
// direction of each component: its variance there, raised to the
// Marchenko-Pastur edge. Noise may differ by band, and is estimated from what
// the components leave of each.
func noiseLevels(pixels *mat.Dense, pca *subspace.Components) []float64 {
	count, bands := pixels.Dims()
	levels := make([]float64, len(pca.Eigenvalues))
	variances := make([]float64, bands)
	for pixel := range count {
		for band, value := range pixels.RawRowView(pixel) {
			variances[band] += (value - pca.Mean[band]) * (value - pca.Mean[band]) / float64(count)
		}
	}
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
