package simd

import (
	"math"
	"math/rand/v2"
	"testing"
)

// checkKeepLikeliest gives each lane costs that are a parabola in the eighth root
// of the ratio. The search should end at nearest(vertex).
func checkKeepLikeliest(t *testing.T, rng *rand.Rand, grid *RatioGrid, rank int, nearest func(root float64) float64) {
	t.Helper()
	costs, energies := fencedRows(t, rng, len(grid.ratios)), fencedRows(t, rng, rank)
	best, misfit := &fencedRows(t, rng, 1)[0], &fencedRows(t, rng, 1)[0]
	eigenvalues := fencedRows(t, rng, 1)[0][Width-rank:]
	var wantBest, wantMisfit [Width]float64
	for p := range Width {
		vertex, floor := 0.3+1.2*rng.Float64(), rng.Float64()
		cost := func(root float64) float64 { return floor + 4*(root-vertex)*(root-vertex) }
		for j, rho := range grid.ratios {
			costs[j][p] = float32(cost(eighthRoot(rho)))
		}
		best[p] *= 3
		wantBest[p], wantMisfit[p] = float64(best[p]), float64(misfit[p])
		if root := nearest(vertex); cost(root) < wantBest[p] {
			wantBest[p], wantMisfit[p] = cost(root), 0
			for i, lambda := range eigenvalues {
				wantMisfit[p] += float64(energies[i][p]) / math.Pow(1+float64(lambda)/math.Pow(root, 8), 2)
			}
		}
	}
	KeepLikeliest(best, misfit, costs, energies, grid, eigenvalues)
	for p := range Width {
		if !nearly(best[p], wantBest[p]) || !(math.Abs(float64(misfit[p])/wantMisfit[p]-1) < 1e-3) {
			t.Fatalf("%d ratios, column %d: cost %v and misfit %v, want %v and %v", len(costs), p, best[p], misfit[p], wantBest[p], wantMisfit[p])
		}
	}
}

func eighthRoot(ratio float32) float64 { return math.Pow(float64(ratio), 1.0/8) }

func TestKeepLikeliestFindsTheVertexWithinTheGrid(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		for _, shape := range [][2]int{{3, 1}, {4, 30}, {7, 3}, {12, 17}} {
			grid := NewRatioGrid(0.002, 4, shape[0])
			checkKeepLikeliest(t, rng, grid, shape[1], func(root float64) float64 {
				return min(max(root, eighthRoot(grid.ratios[0])), eighthRoot(grid.ratios[shape[0]-1]))
			})
		}
	})
}

func TestKeepLikeliestKeepsToSteps(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		grid := NewRatioSteps(0.002, 3, 7)
		checkKeepLikeliest(t, rng, grid, 5, func(root float64) float64 {
			nearest := math.Inf(1)
			for _, ratio := range grid.ratios {
				if step := eighthRoot(ratio); math.Abs(step-root) < math.Abs(nearest-root) {
					nearest = step
				}
			}
			return nearest
		})
	})
}
