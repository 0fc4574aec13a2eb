// Package fcls unmixes pixels by fully constrained least squares.
package fcls

import (
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/simd"
	"github.com/swath/swath/online/internal/lanes"
)

// An Unmixer holds the tables of one endmember set.
type Unmixer struct{ spectra *mat.Dense }

// New prepares to unmix with a bands x endmembers matrix.
func New(endmembers mat.Matrix) (*Unmixer, error) {
	if err := lanes.CheckEndmembers(endmembers); err != nil {
		return nil, err
	}
	return &Unmixer{mat.DenseCopyOf(endmembers.T())}, nil
}

// A Worker holds the scratch space of one goroutine.
type Worker struct{ reference *reference }

// NewWorker returns a worker that shares the unmixer's tables.
func (m *Unmixer) NewWorker() *Worker { return &Worker{newReference(m.spectra)} }

// Unmix unmixes a tile.
func (w *Worker) Unmix(y, abundances []simd.Row, angle *simd.Row) {
	for column := range simd.Width {
		w.reference.unmix(column, y, abundances, angle)
	}
}
