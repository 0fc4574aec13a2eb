package extract

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/models/internal/subspace"
)

// A cloud is a set of pixels seen as a simplex with r corners.
type cloud struct {
	r      int
	pixels *mat.Dense
	pca    *subspace.Components // r of them: one more than the simplex has dimensions
	points *mat.Dense           // lifted scores
	noise  []float64            // each band's standard deviation
}

func newCloud(pixels *mat.Dense, r int, noise []float64) (*cloud, error) {
	pca, err := reduce(pixels, r)
	if err != nil {
		return nil, err
	}
	return &cloud{r, pixels, pca, lifted(pca.Scores, r), noise}, nil
}

// misfit is the largest variance that the simplex leaves unexplained. The same
// causes blur it by about as much in the directions that it does explain.
func (c *cloud) misfit() float64 { return c.pca.Eigenvalues[c.r-1] }

// onlyNoise reports whether the misfit is no more than noise would give.
func (c *cloud) onlyNoise() bool {
	count, bands := c.pixels.Dims()
	along := mat.Col(nil, c.r-1, c.pca.Basis)
	floats.Mul(along, c.noise)
	return bands > 2*c.r && c.misfit() < 2*noiseEdge(count, bands)*floats.Dot(along, along)
}

// sharp reports whether the misfit is only noise, or is slight beside the simplex's thinnest direction.
func (c *cloud) sharp() bool { return c.onlyNoise() || c.misfit() < 0.01*c.pca.Eigenvalues[c.r-2] }

// sharpened returns the cloud of the treated pixels if the treatment removes
// most of the misfit and leaves a sharp simplex, and c itself otherwise.
func (c *cloud) sharpened(treat func(*cloud) *mat.Dense) *cloud {
	if c.onlyNoise() {
		return c
	}
	treated, err := newCloud(treat(c), c.r, c.noise)
	if err == nil && treated.sharp() && 3*treated.misfit() < min(c.misfit(), treated.pca.Eigenvalues[c.r-2]) {
		return treated
	}
	return c
}

// withoutStrangers drops the few pixels that lie far off the plane of all the
// others, such as a patch that mixes nonlinearly.
func withoutStrangers(c *cloud) *mat.Dense {
	common, err := withoutRarities(c.pixels)
	if err != nil {
		return c.pixels
	}
	plane, err := subspace.PCA(common, c.r-1, true)
	if err != nil {
		return c.pixels
	}
	plane.Scores = plane.Project(c.pixels)
	leftover, _ := leftovers(c.pixels, plane)
	var kept []int
	for i, squared := range leftover {
		if squared <= 2*plane.Leftover {
			kept = append(kept, i)
		}
	}
	if len(kept) < len(leftover)*9/10 {
		return c.pixels
	}
	return gather(c.pixels, kept)
}

// evenlyLit divides each pixel by its brightness. Evenly lit mixtures lie on a
// plane w'y = 1, so the least-squares w measures brightness without making dark
// materials as bright as the others.
func evenlyLit(c *cloud) *mat.Dense {
	pixels, pca := c.pixels, c.pca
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
