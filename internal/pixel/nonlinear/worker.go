package nonlinear

import (
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/subspace"
)

// A Worker holds the scratch space for testing tiles. It serves one goroutine at a time.
type Worker struct {
	detector *Detector
	tile     *subspace.Tile

	coordinates []simd.Row
	searchSpace

	total    *simd.Row // |y|^2
	linear   *simd.Row // e
	leftover *simd.Row // the energy outside the current scale's part of the basis
}

// NewWorker returns a worker for this detector.
func (d *Detector) NewWorker() *Worker {
	tile := d.basis.NewTile()
	return &Worker{
		detector:    d,
		tile:        tile,
		coordinates: tile.Coordinates,
		searchSpace: d.newSearchSpace(),
		total:       tile.Energy,
		linear:      tile.Residual.Energy,
		leftover:    &simd.NewRows(1)[0],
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
