package nonlinear

import (
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/subspace"
)

// Tile returns the projection that the worker tests, which other stages may share.
func (w *Worker) Tile() *subspace.Tile { return w.tile }

// measureLeftover finds the residuals' energy outside the basis.
func (w *Worker) measureLeftover() {
	d := w.detector
	*w.leftover = simd.Row{}
	if d.rank == d.bands {
		return
	}
	simd.AddEnergy(w.leftover, w.coordinates[d.linear:])
	simd.Sub(w.leftover, w.linear, w.leftover)
	simd.Max(w.leftover, lanes.Zero, w.leftover)
}
