package nonlinear

import (
	"math"
	"slices"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
)

// exactFit is the share of a pixel's energy below which the least-squares
// residual is only rounding, and the pixel counts as linear.
const exactFit = 1e-10

// A searchSpace is the part of a Worker that search and finish use.
type searchSpace struct {
	mixed           *simd.MixedTile
	energies, costs []simd.Row

	misfit *simd.Row // g, under the likeliest process so far
	best   *simd.Row // that process's cost
	spare  *simd.Row
}

func (d *Detector) newSearchSpace() searchSpace {
	ratios := 0
	for _, s := range d.scales {
		ratios = max(ratios, len(s.grid.Ratios()))
	}
	rows := simd.NewRows(3)
	return searchSpace{
		mixed:    simd.NewMixedTile(d.rank, d.linear),
		energies: simd.NewRows(simd.SquaresRows(d.rank) + 1),
		costs:    simd.NewRows(ratios),
		misfit:   &rows[0],
		best:     &rows[1],
		spare:    &rows[2],
	}
}

// search finds each pixel's likeliest process. It starts at the shortest scale,
// which uses the whole basis, so that the leftover energy only ever grows.
// Until the end, energies are on a scale on which e is simd.MixedEnergy.
func (w *Worker) search() {
	*w.best = *worstCosts
	*w.misfit = *mixedEnergies
	used := w.detector.rank
	w.mixed.Set(w.coordinates[:used], w.linear)
	for _, s := range slices.Backward(w.detector.scales) {
		simd.AddEnergy(w.leftover, w.coordinates[s.rank:used])
		used = s.rank
		energies := s.rotation.Squares(w.energies, w.mixed)[:s.rank+1]
		simd.Div(&energies[s.rank], w.leftover, w.linear)
		simd.Mul(&energies[s.rank], &energies[s.rank], mixedEnergies)
		costs := w.costs[:len(s.grid.Ratios())]
		s.costs.Mul(costs, energies)
		simd.KeepLikeliest(w.best, w.misfit, costs, energies, s.grid, s.eigenvalues)
	}
	simd.Div(w.misfit, w.misfit, mixedEnergies)
	simd.Mul(w.misfit, w.misfit, w.linear)
}

var (
	mixedEnergies = lanes.Constant(simd.MixedEnergy)
	exactFits     = lanes.Constant(exactFit)
	leastEnergies = lanes.Constant(1e-37) // so that a pixel of zeros fits exactly
	worstCosts    = lanes.Constant(math.MaxFloat32)
)

// finish sets statistic = 2g / (g + e) and share = max(e - g, 0) / |y|^2.
func (w *Worker) finish(statistic, share *simd.Row) {
	e, g, result := w.linear, w.misfit, w.best
	simd.Mul(w.spare, w.total, exactFits)
	simd.Max(w.spare, w.spare, leastEnergies)
	exact := simd.Less(e, w.spare)

	simd.Add(w.spare, g, e)
	simd.Add(result, g, g)
	simd.Div(result, result, w.spare)
	simd.CopyWhere(result, lanes.One, exact)
	*statistic = *result

	simd.Sub(result, e, g)
	simd.Max(result, result, lanes.Zero)
	simd.Div(result, result, w.total)
	simd.CopyWhere(result, lanes.Zero, exact)
	*share = *result
}
