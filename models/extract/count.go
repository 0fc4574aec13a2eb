package extract

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/models/internal/subspace"
)

const (
	// maxCount is the most endmembers that Count reports.
	maxCount = 15
	// countPixels is enough to see a direction a little above the noise.
	countPixels = 5000
	// minSurveyPixels is the fewest from which noise can be estimated by regression.
	minSurveyPixels = 24
	// variability is how much one natural material differs from place to place,
	// as a share of its reflectance. Weaker directions need other evidence.
	variability = 0.03
)

// Count estimates the number of endmembers, from 2 to 15.
//
// Like HySime, it estimates each band's noise by regression and looks for the
// directions that rise above it. Unlike HySime, it does not count what
// nonlinear mixing or lighting explains. On real ground the directions fade
// away without an end, because each material varies; there it counts only those
// that are stronger than such variation.
func Count(pixels *mat.Dense) (int, error) {
	count, bands := pixels.Dims()
	if count < minSurveyPixels || bands < 3 {
		return 0, fmt.Errorf("%w: %d pixels of %d bands are too few to count them; give their number, or use a larger scene", ErrUnsupported, count, bands)
	}
	if _, err := reduce(thinned(pixels, countPixels), 2); err != nil {
		return 0, err
	}
	pixels, err := withoutOutliers(thinned(pixels, countPixels))
	if err != nil {
		return 0, err
	}
	s, err := newSurvey(pixels, min(2*maxCount, bands))
	if err != nil {
		return 0, err
	}
	dimensions := s.dimensions()
	if dimensions == 0 {
		return 0, errFlat
	}
	if s.spansBrightness(dimensions) {
		dimensions--
	}
	return max(dimensions+1, 2), nil
}

// thinned returns at most limit of the pixels. Steps of the golden ratio spread
// them evenly without falling in with the width of an image.
func thinned(pixels *mat.Dense, limit int) *mat.Dense {
	count, _ := pixels.Dims()
	if count <= limit {
		return pixels
	}
	chosen := make([]int, limit)
	for k := range chosen {
		first, end := k*count/limit, (k+1)*count/limit
		_, fraction := math.Modf(float64(k) * math.Phi)
		chosen[k] = first + int(fraction*float64(end-first))
	}
	return gather(pixels, chosen)
}

// noiseEdge is the largest eigenvalue that unit white noise gives (Marchenko and Pastur).
func noiseEdge(count, bands int) float64 {
	root := 1 + math.Sqrt(float64(bands)/float64(count))
	return root * root
}

// A survey holds the principal components of pixels whose noise has been made white, of variance 1.
type survey struct {
	*subspace.Components
	noise  []float64 // each band's standard deviation before that
	floor  float64   // a variance that noise alone does not reach
	energy float64   // of the mean pixel
}

func newSurvey(pixels *mat.Dense, components int) (s *survey, err error) {
	count, bands := pixels.Dims()
	s = &survey{noise: calib.EstimateNoise(pixels), floor: 1.2 * noiseEdge(count, bands)}
	white := mat.DenseCopyOf(pixels)
	for i := range count {
		floats.Div(white.RawRowView(i), s.noise)
	}
	if s.Components, err = subspace.PCA(white, components, true); err != nil {
		return nil, err
	}
	s.energy = floats.Dot(s.Mean, s.Mean)
	return s, nil
}

// dimensions returns how many leading components are materials or lighting.
func (s *survey) dimensions() int {
	count, components := s.Scores.Dims()
	floor := s.floor
	var rest []float64
	for k := 0; k < min(maxCount, components, count/10); k++ {
		rest = append(rest, s.unexplained(k))
		if rest[k] < floor {
			break
		}
	}
	if Debug {
		fmt.Printf("   floor %.1f var %.0f rest %.1f\n   eig %.1f\n", floor, variability*variability*s.energy, rest, s.Eigenvalues[:min(len(rest), len(s.Eigenvalues))])
	}
	last := len(rest) - 1
	if rest[last] < floor && s.endsInCliff(rest) {
		return last
	}
	for k := 1; k < last; k++ {
		if rest[k] < variability*variability*s.energy {
			return k
		}
	}
	return last
}

var Debug bool

// endsInCliff reports whether the variances drop sharply into the noise, as they
// do when materials run out, and do not merely fade into it. The weakest
// material may lie at the foot of the cliff.
func (s *survey) endsInCliff(rest []float64) bool {
	const cliff = 3
	last, all := len(rest)-1, s.Eigenvalues
	return last < 2 || rest[last-1] > cliff*rest[last] || all[last-1] > cliff*all[last] || all[last-2] > cliff*all[last-1]
}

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

// spansBrightness reports whether the first k components can scale the mean
// pixel. One of them is then lighting, or a black material, which is the same.
func (s *survey) spansBrightness(k int) bool {
	outside := s.energy
	for j := range k {
		along := floats.Dot(s.Mean, mat.Col(nil, j, s.Basis))
		outside -= along * along
	}
	if Debug {
		fmt.Printf("   outside %.4f (%.1f)\n", math.Sqrt(outside/s.energy), outside)
	}
	return outside < 0.01*0.01*s.energy
}
