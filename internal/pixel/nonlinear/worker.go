package nonlinear

import (
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/subspace"
)

// A Worker holds the scratch space for testing tiles. It serves one goroutine at a time.
type Worker struct {
	detector *Detector
	tile     *subspace.Tile

	coordinates, energies, costs []simd.Row

	total    *simd.Row // |y|^2
	linear   *simd.Row // e
	misfit   *simd.Row // g, under the likeliest process so far
	best     *simd.Row // that process's cost
	leftover *simd.Row // the energy outside the current scale's part of the basis
}

// NewWorker returns a worker for this detector.
func (d *Detector) NewWorker() *Worker {
	sums, tile := simd.NewRows(3), d.basis.NewTile()
	return &Worker{
		detector:    d,
		tile:        tile,
		coordinates: tile.Coordinates,
		energies:    simd.NewRows(d.rank + 1),
		costs:       simd.NewRows(ratioSteps),
		total:       tile.Energy,
		linear:      tile.Residual.Energy,
		misfit:      &sums[2],
		best:        &sums[0],
		leftover:    &sums[1],
	}
}

// Test computes the statistic and the nonlinear share of each column of y, which
// has a row for each band. A column of zeros, like any pixel that the endmembers
// fit exactly, gets 1 and 0. Test does not change y and does not allocate.
func (w *Worker) Test(y []simd.Row, statistic, share *simd.Row) {
	if len(y) < w.detector.bands {
		panic("detect: the tile has fewer bands than the endmembers")
	}
	w.tile.Project(y)
	w.TestProjected(statistic, share)
}

// TestProjected is Test for the pixels that the worker's Tile last projected.
func (w *Worker) TestProjected(statistic, share *simd.Row) {
	w.measureLeftover()
	w.search()
	w.finish(statistic, share)
}
