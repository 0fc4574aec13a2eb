package gplvm

import (
	"fmt"
	"math"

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
	noise  float64    // variance per band outside the first D components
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
	noise := pca.NoiseVariance()
	if most == bands {
		noise = pca.Eigenvalues[most-1] / 4 // nothing is left over, so let the last pass as signal
	}
	// Rounding is the least noise there can be.
	noise = max(noise, 1e-12*(pca.Eigenvalues[0]+floats.Dot(pca.Mean, pca.Mean)))

	// White noise alone gives eigenvalues up to the Marchenko-Pastur edge.
	edge := 1 + math.Sqrt(float64(bands)/float64(count))
	threshold := 1.1 * edge * edge * noise * float64(count) / float64(count-most)
	signal := floats.Count(func(eigenvalue float64) bool { return eigenvalue > threshold }, pca.Eigenvalues)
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
		noise:  noise,
	}
	for _, eigenvalue := range pca.Eigenvalues[:dims] {
		c.scales = append(c.scales, math.Sqrt(eigenvalue))
	}
	return c, nil
}

// flatten returns the latent points of spectra on the principal plane.
func (c *components) flatten(spectra [][]float64) *mat.Dense {
	points := mat.NewDense(len(spectra), len(c.scales), nil)
	centred := make([]float64, len(c.mean))
	for i, spectrum := range spectra {
		floats.SubTo(centred, spectrum, c.mean)
		for k, scale := range c.scales {
			points.Set(i, k, floats.Dot(centred, c.axes.RawRowView(k))/scale)
		}
	}
	return points
}
