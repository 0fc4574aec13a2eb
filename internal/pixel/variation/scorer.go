package variation

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/internal/pixel/stage"
	"github.com/swath/swath/internal/pixel/subspace"
)

// darkShare is the share of the endmembers' mean energy below which a pixel's
// variation stops falling, since it is mostly noise.
const darkShare = 0.01

// brightness is what the variance of a pixel's residual grows with. The pixel's
// length did better than a constant or its energy, on Jasper Ridge and on Samson.
func brightness(energy, usualEnergy float64) float64 {
	return math.Sqrt(energy/usualEnergy + darkShare)
}

// A Scorer is the stage that fills the plane nonlinear_score, for 3 multiply-adds a band.
type Scorer struct {
	filters     *mat.Dense
	usualEnergy *simd.Row
}

// New builds the tables for pixels of so many bands.
func New(v *Variation, bands int) (*Scorer, error) {
	if len(v.Filters) == 0 || slices.ContainsFunc(v.Filters, func(filter []float64) bool { return len(filter) != bands }) {
		return nil, fmt.Errorf("the materials' variation is not on the endmembers' %d bands", bands)
	}
	return &Scorer{filters: mat.DenseCopyOf(lanes.Matrix(v.Filters).T()), usualEnergy: lanes.Constant(v.Energy)}, nil
}

// Outputs names the scorer's one plane.
func (s *Scorer) Outputs() []string { return []string{planes.NonlinearScore} }

var darkRow = lanes.Constant(darkShare)

// NewKernel returns a kernel with scratch space of its own.
func (s *Scorer) NewKernel() stage.Kernel {
	filters, energy := simd.NewMatrix(s.filters), lanes.NewRow()
	directions, bands := filters.Dims()
	coordinates := simd.NewRows(directions)
	return func(pixels, outputs []simd.Row) {
		simd.Dot(energy, pixels[:bands], pixels)
		filters.Mul(coordinates, pixels)
		s.score(&outputs[0], energy, coordinates)
	}
}

// NewSharedKernel implements [stage.Sharer].
func (s *Scorer) NewSharedKernel(tile *subspace.Tile) stage.Kernel {
	directions, _ := s.filters.Dims()
	filters, coordinates := tile.NewMap(s.filters), simd.NewRows(directions)
	return func(_, outputs []simd.Row) {
		filters.Mul(coordinates)
		s.score(&outputs[0], tile.Energy, coordinates)
	}
}

// score takes the pixels' energy, and their coordinates along the filters, which it spoils.
func (s *Scorer) score(score, energy *simd.Row, coordinates []simd.Row) {
	simd.Dot(score, coordinates, coordinates)
	bright := &coordinates[0]
	simd.Div(bright, energy, s.usualEnergy)
	simd.Add(bright, bright, darkRow)
	simd.Sqrt(bright, bright)
	simd.Div(score, score, bright)
	simd.Sqrt(score, score)
	simd.CopyWhere(score, lanes.Zero, ^lanes.Finite(score)) // an absurd pixel overflows
}
