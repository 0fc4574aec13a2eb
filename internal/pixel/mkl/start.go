package mkl

import (
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/subspace"
)

// Share makes the worker take its pixels' coordinates from a tile, which must have
// projected them before each Unmix, onto a basis that spans the endmembers.
//
// What a pixel has along an eigenvector acts on the fit with a weight of at most
// λ/(λ+mu). So the tile's own coordinates will do if what they miss of each
// eigenvector, times that weight, is as negligible as the eigenvalues that are dropped.
func (w *Worker) Share(tile *subspace.Tile) {
	if w.tables == nil {
		return
	}
	slack := make([]float64, len(w.tables.values))
	for i, value := range w.tables.values {
		slack[i] = negligible * float64((value+w.tables.mu)/value)
	}
	w.shared = tile.NewShortMap(w.tables.basis, slack)
	w.energy = tile.Energy
}

// project sets z to the pixels in the short basis, and energy to their squared lengths.
func (w *Worker) project(y []simd.Row) {
	if w.shared != nil {
		w.shared.Mul(w.z)
		return
	}
	_, bands := w.tables.project.Dims()
	w.tables.project.Mul(w.z, y)
	simd.Dot(w.energy, y[:bands], y)
}
