package nonlinear

import (
	"cmp"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/lowrank"
	"github.com/swath/swath/internal/numeric/simd"
)

// A scale holds the tables of one length scale.
type scale struct {
	rank     int
	rotation *simd.Rotation // the first rank coordinates to the kernel's eigenbasis
	// eigenvalues fall, and end with one more, shared by all directions outside the basis.
	eigenvalues []float32
	grid        *simd.RatioGrid
	costs       *simd.Matrix // energy by eigenvalue to cost by ratio
}

// newScales returns the tables of every length scale, longest first. It extends
// span, which starts as that of the endmembers, to cover them.
// Each is diagonalised while the next is covered, since a flight waits for them.
func newScales(endmembers *mat.Dense, span *basis) ([]scale, error) {
	linear, extent := span.size(), diameter(endmembers)
	grid := chooseGrid(endmembers, extent)
	scales := make([]scale, len(grid))
	var group errgroup.Group
	for i, length := range grid {
		factor, remainder := factorKernel(endmembers, length.multiple*extent, length.resolution/100, maxRank)
		if err := span.cover(factor, length.uncovered); err != nil {
			return nil, cmp.Or(group.Wait(), err)
		}
		covering := span.vectors(0, span.size())
		group.Go(func() (err error) {
			scales[i], err = newScale(covering, linear, factor, remainder, length.ratios)
			return err
		})
	}
	return scales, group.Wait()
}

// newScale diagonalises the kernel that factorKernel gave within some orthonormal
// rows, of which the first linear span the endmembers.
func newScale(covering *mat.Dense, linear int, factor *mat.Dense, remainder float64, grid *simd.RatioGrid) (scale, error) {
	rank, bands := covering.Dims()
	var projected mat.Dense
	projected.Mul(covering, factor.T())
	eigenvalues, vectors, err := gramEigen(&projected)
	if err != nil {
		return scale{}, err
	}
	slices.Reverse(eigenvalues)
	rotation := mat.NewDense(rank, rank, nil)
	for i, v := range eigenvalues {
		eigenvalues[i] = max(v, 0) + remainder
		trimTail(mat.Col(rotation.RawRowView(i), rank-1-i, vectors), linear)
	}
	// The kernel's trace is the number of bands; the other directions share what is left.
	outside := bands - rank
	pooled := max(float64(bands)-floats.Sum(eigenvalues), 0) / float64(max(outside, 1))
	eigenvalues = append(eigenvalues, pooled)
	return scale{
		rank:        rank,
		rotation:    simd.NewRotation(rotation, linear),
		eigenvalues: rounded(eigenvalues),
		grid:        grid,
		costs:       simd.NewMatrix(costTable(eigenvalues, outside, grid.Ratios())),
	}, nil
}

// negligibleTail was chosen on seven real scenes: at 0.01 their agreement with the
// float64 form is unchanged, and at 0.03 it begins to fall.
const negligibleTail = 0.02

// trimTail clears the end of an eigenvector as far as it is negligible, but keeps
// so many entries. The basis runs from smooth spectra to rough ones, so a leading
// eigenvector has little in the late coordinates, which are also a pixel's smallest.
func trimTail(vector []float64, keep int) {
	tail := 0.0
	for j := len(vector) - 1; j >= keep; j-- {
		if tail += vector[j] * vector[j]; tail > negligibleTail*negligibleTail {
			return
		}
		vector[j] = 0
	}
}

// factorKernel returns F with F'F close to the Gaussian kernel of the rows of m,
// and the mean of the diagonal that it leaves out. Cholesky's method with
// pivoting stops early and evaluates only the kernel's pivot rows, so its cost
// is linear in the bands.
func factorKernel(m *mat.Dense, length, tolerance float64, mostRows int) (factor *mat.Dense, remainder float64) {
	bands, _ := m.Dims()
	factor, left := lowrank.Cholesky(bands,
		func(i, j int) float64 {
			return math.Exp(-squaredDistance(m.RawRowView(i), m.RawRowView(j)) / (2 * length * length))
		},
		func(rank int, left []float64) bool { return rank >= mostRows || floats.Max(left) < tolerance })
	return factor, floats.Sum(left) / float64(bands)
}

// costTable has a row for each ratio rho. With z the pixel in the eigenbasis and
// the signal variance at its best, the marginal likelihood falls as
//
//	sum of z_i^2 / (lambda_i + rho)  *  geometric mean of (lambda_i + rho)
//
// rises, which is linear in the z_i^2. The last eigenvalue counts outside times.
func costTable(eigenvalues []float64, outside int, ratios []float32) *mat.Dense {
	rank := len(eigenvalues) - 1
	table := mat.NewDense(len(ratios), rank+1, nil)
	for j, ratio := range ratios {
		rho := float64(ratio)
		logDet := float64(outside) * math.Log(eigenvalues[rank]+rho)
		for _, lambda := range eigenvalues[:rank] {
			logDet += math.Log(lambda + rho)
		}
		mean := math.Exp(logDet / float64(rank+outside))
		for i, lambda := range eigenvalues {
			table.Set(j, i, mean/(lambda+rho))
		}
	}
	return table
}

func rounded(values []float64) []float32 {
	out := make([]float32, len(values))
	for i, v := range values {
		out[i] = float32(v)
	}
	return out
}
