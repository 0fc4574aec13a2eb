package nonlinear

import (
	"math"
	"slices"

	"github.com/swath/swath/internal/numeric/simd"
)

// exactFit is the share of a pixel's energy below which the least-squares
// residual is only rounding, and the pixel counts as linear.
const exactFit = 1e-10

// search finds each pixel's likeliest process. It starts at the shortest scale,
// which uses the whole basis, so that the leftover energy only ever grows.
func (w *Worker) search() {
	*w.best, *w.misfit = worstCosts, *w.linear
	used := w.detector.rank
	for _, s := range slices.Backward(w.detector.scales) {
		simd.AddEnergy(w.leftover, w.coordinates[s.rank:used])
		used = s.rank
		energies, costs := w.energies[:s.rank+1], w.costs[:len(s.ratios)]
		s.rotation.Mul(energies, w.coordinates)
		simd.SquareRows(energies[:s.rank])
		energies[s.rank] = *w.leftover
		s.costs.Mul(costs, energies)
		simd.KeepLikeliest(w.best, w.misfit, costs, energies, s.ratios, s.eigenvalues)
	}
}

var worstCosts = simd.Row(slices.Repeat([]float32{math.MaxFloat32}, simd.Width))

func (w *Worker) finish(statistic, share *simd.Row) {
	for p, e := range w.linear {
		g, total := w.misfit[p], w.total[p]
		if e <= exactFit*total {
			statistic[p], share[p] = 1, 0
			continue
		}
		statistic[p], share[p] = 2*g/(g+e), max(e-g, 0)/total
	}
}
