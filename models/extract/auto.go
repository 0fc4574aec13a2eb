package extract

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/models/internal/simplex"
	"github.com/swath/swath/models/internal/subspace"
)

// Auto returns r endmembers of a scene about which nothing is known. It drops
// outliers, evens out the lighting if that is what blurs the simplex, and finds
// the corners by N-FINDR. Where the pixels fill a sharp simplex, it fits that
// simplex's faces, which needs no pure pixels. Otherwise each endmember is the
// mean of the purest pixels at its corner.
//
// The spread is the standard deviation, per band, of the pixels behind each
// mean. It is nil after a fit of the faces.
func Auto(ctx context.Context, pixels *mat.Dense, r int, seed uint64) (spectra, spread [][]float64, err error) {
	if pixels, err = withoutOutliers(pixels); err != nil {
		return nil, nil, err
	}
	c, err := newCloud(pixels, r)
	if err != nil {
		return nil, nil, err
	}
	if !c.sharp() {
		if even, err := newCloud(evenlyLit(pixels, c.pca), r); err == nil && even.sharp() && even.misfit() < c.misfit()/2 {
			c = even
		}
	}
	corners := gather(c.points, largestSimplex(c.points, seed))
	groups := c.purest(corners)
	if c.sharp() && !crowded(groups, pixels.RawMatrix().Rows) {
		if spectra = c.fitFaces(ctx, corners); spectra != nil {
			return spectra, nil, nil
		}
	}
	for _, group := range groups {
		mean, deviation := c.average(group)
		spectra, spread = append(spectra, mean), append(spread, deviation)
	}
	return spectra, spread, ctx.Err()
}

// A cloud is a set of pixels seen as a simplex with r corners.
type cloud struct {
	r      int
	pixels *mat.Dense
	pca    *subspace.Components // r of them: one more than the simplex has dimensions
	points *mat.Dense           // lifted scores
}

func newCloud(pixels *mat.Dense, r int) (*cloud, error) {
	pca, err := reduce(pixels, r)
	if err != nil {
		return nil, err
	}
	return &cloud{r, pixels, pca, lifted(pca.Scores, r)}, nil
}

// misfit is the largest variance that the simplex leaves unexplained. The same
// causes blur it by about as much in the directions that it does explain.
func (c *cloud) misfit() float64 { return c.pca.Eigenvalues[c.r-1] }

// sharp reports whether the misfit is only noise, or is slight beside the simplex's thinnest direction.
func (c *cloud) sharp() bool {
	count, bands := c.pixels.Dims()
	onlyNoise := bands > 2*c.r && c.misfit() < 2*noiseEdge(count, bands)*c.pca.NoiseVariance()
	return onlyNoise || c.misfit() < 0.01*c.pca.Eigenvalues[c.r-2]
}

// evenlyLit divides each pixel by its brightness. Evenly lit mixtures lie on a
// plane w'y = 1, so the least-squares w measures brightness without making dark
// materials as bright as the others.
func evenlyLit(pixels *mat.Dense, pca *subspace.Components) *mat.Dense {
	// In the components, y has covariance Λ and mean m, and w is along Λ⁻¹m.
	var m mat.VecDense
	m.MulVec(pca.Basis.T(), mat.NewVecDense(len(pca.Mean), pca.Mean))
	w := floats.DivTo(make([]float64, m.Len()), m.RawVector().Data, pca.Eigenvalues)
	floats.Scale(1/floats.Dot(w, m.RawVector().Data), w)
	even := mat.DenseCopyOf(pixels)
	for i := range even.RawMatrix().Rows {
		const deepestShade = 0.1 // dividing by less would only magnify noise
		floats.Scale(1/max(1+floats.Dot(w, pca.Scores.RawRowView(i)), deepestShade), even.RawRowView(i))
	}
	return even
}

// purest returns, for each corner, the pixels whose share of it cannot be told
// from the corner's own, given the misfit. No group is empty.
func (c *cloud) purest(corners *mat.Dense) [][]int {
	// A corner is the extreme of its group, some three deviations from the
	// middle. However blurred the scene, a pixel with less than minShare is a mixture.
	const deviations, minShare = 6, 0.75
	var inverse mat.Dense
	_ = inverse.Inverse(corners) // reduce has checked the rank; poor conditioning does no harm here
	groups, shares := make([][]int, c.r), make([]float64, c.points.RawMatrix().Rows)
	for k := range groups {
		toShare := mat.Col(nil, k, &inverse)
		for i := range shares {
			shares[i] = floats.Dot(c.points.RawRowView(i), toShare)
		}
		blur := math.Sqrt(c.misfit()) * floats.Norm(toShare[:c.r-1], 2)
		least := min(max(1-deviations*blur, minShare), floats.Max(shares))
		for i, share := range shares {
			if !(share < least) {
				groups[k] = append(groups[k], i)
			}
		}
	}
	return groups
}

// crowded reports whether every corner has so many pixels that they must be pure ground.
func crowded(groups [][]int, count int) bool {
	return !slices.ContainsFunc(groups, func(group []int) bool { return len(group) < count/(20*len(groups)) })
}

// fitFaces returns the vertices of the blurred simplex that fits the cloud, or
// nil if the fit fails or needs a reflectance well below zero.
func (c *cloud) fitFaces(ctx context.Context, corners *mat.Dense) (spectra [][]float64) {
	count, dimensions := c.points.RawMatrix().Rows, c.r-1
	noise := mat.NewDiagDense(dimensions, slices.Repeat([]float64{c.misfit()}, dimensions))
	vertices, err := simplex.Fit(ctx, mat.DenseCopyOf(c.points.Slice(0, count, 0, dimensions)), noise, mat.DenseCopyOf(corners.Slice(0, c.r, 0, dimensions)))
	if err != nil {
		return nil
	}
	for k := range c.r {
		spectrum := c.pca.Spectrum(vertices.RawRowView(k))
		if floats.Min(spectrum) < min(mat.Min(c.pixels), 0)-0.05*floats.Max(c.pca.Mean) {
			return nil
		}
		spectra = append(spectra, spectrum)
	}
	return spectra
}

// average returns the mean of a group of pixels and their standard deviation.
// In a sharp cloud all that lies outside the components is noise, and is left out of the mean.
func (c *cloud) average(group []int) (mean, deviation []float64) {
	mean = subspace.Mean(gather(c.pixels, group))
	if c.sharp() {
		mean = c.pca.Spectrum(subspace.Mean(gather(c.pca.Scores, group)))
	}
	deviation = make([]float64, len(mean))
	for _, i := range group {
		for band, value := range c.pixels.RawRowView(i) {
			deviation[band] += (value - mean[band]) * (value - mean[band])
		}
	}
	for band, sum := range deviation {
		deviation[band] = math.Sqrt(sum / float64(len(group)))
	}
	return mean, deviation
}
