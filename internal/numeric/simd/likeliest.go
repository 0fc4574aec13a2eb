package simd

import (
	"math"
	"slices"
)

// A RatioGrid is a geometric series of noise-to-signal ratios.
//
// Between them, a cost is taken to be a parabola in the eighth root of the ratio.
// That follows the cost's skew better than a parabola in the logarithm, and
// three squarings lead back to the ratio.
type RatioGrid struct {
	ratios   []float32
	parabola [parabolaTerms]float32
}

// The constants of a parabola in x = (rho / middle ratio)^(1/8) - 1 through three neighbours.
const (
	leftX = iota
	rightX
	perLeftX
	perRightX
	perWidth
	leastCurvature // stands in for one that is not positive, and sends the vertex to an end
	minusHalf
	unity
	parabolaTerms
)

// NewRatioGrid returns three or more ratios, from least upwards by a factor.
func NewRatioGrid(least, factor float64, count int) *RatioGrid {
	if count < 3 {
		panic("simd: a parabola needs three ratios")
	}
	root := math.Pow(factor, 1.0/8)
	left, right := float32(1/root-1), float32(root-1)
	grid := &RatioGrid{parabola: [...]float32{left, right, 1 / left, 1 / right, 1 / (right - left), 1e-36, -0.5, 1}}
	for step := range count {
		grid.ratios = append(grid.ratios, float32(least*math.Pow(factor, float64(step))))
	}
	return grid
}

// NewRatioSteps is NewRatioGrid for a search that keeps to the ratios themselves.
// Its parabolas have no width, so the ends are repeated to give them neighbours.
func NewRatioSteps(least, factor float64, count int) *RatioGrid {
	ratios := NewRatioGrid(least, factor, count).ratios
	return &RatioGrid{
		ratios:   slices.Concat(ratios[:1], ratios, ratios[count-1:]),
		parabola: [parabolaTerms]float32{leastCurvature: 1, unity: 1},
	}
}

// Ratios returns the ratios. The caller must not change them.
func (g *RatioGrid) Ratios() []float32 { return g.ratios }

// KeepLikeliest is one step of a search over Gaussian processes. Row j of costs
// is the cost of the grid's ratio j. A parabola around a pixel's least cost gives
// a ratio rho, within the grid, and its cost. Where that is below best, it
// replaces best, and misfit becomes
//
//	sum over i of energies[i] * (rho / (eigenvalues[i] + rho))^2
func KeepLikeliest(best, misfit *Row, costs, energies []Row, grid *RatioGrid, eigenvalues []float32) {
	if len(costs) != len(grid.ratios) || len(energies) != len(eigenvalues) || len(energies) == 0 {
		panic("simd: the tiles do not match the ratios and eigenvalues")
	}
	keepLikeliest(best, misfit, costs, energies, grid, eigenvalues)
}

func keepLikeliestGeneric(best, misfit *Row, costs, energies []Row, grid *RatioGrid, eigenvalues []float32) {
	for p := range Width {
		least := 0
		for j := range costs {
			if costs[j][p] < costs[least][p] {
				least = j
			}
		}
		j := min(max(least, 1), len(costs)-2)
		cost, factor := grid.vertex(costs[j-1][p], costs[j][p], costs[j+1][p])
		if cost < best[p] {
			rho := grid.ratios[j] * factor
			var sum float32
			for i, eigenvalue := range eigenvalues {
				weight := rho / (eigenvalue + rho)
				sum += weight * weight * energies[i][p]
			}
			best[p], misfit[p] = cost, sum
		}
	}
}

// vertex returns the least cost between three neighbours, and its ratio over the middle one.
func (g *RatioGrid) vertex(left, middle, right float32) (cost, factor float32) {
	k := &g.parabola
	leftSlope := (left - middle) * k[perLeftX]
	rightSlope := (right - middle) * k[perRightX]
	curvature := (rightSlope - leftSlope) * k[perWidth]
	slope := leftSlope - curvature*k[leftX]
	x := slope * k[minusHalf] / max(curvature, k[leastCurvature])
	x = min(max(x, k[leftX]), k[rightX])
	factor = k[unity] + x
	for range 3 {
		factor *= factor
	}
	return middle + x*(slope+curvature*x), factor
}
