package mkl

import (
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/simd"
	"github.com/swath/swath/online/internal/lanes"
)

// An Unmixer holds the tables of one endmember set.
type Unmixer struct{ spectrum *spectrum }

// New prepares to unmix with a bands x endmembers matrix.
func New(endmembers mat.Matrix, opts Options) (*Unmixer, error) {
	opts, err := opts.resolved()
	if err != nil {
		return nil, err
	}
	if err := lanes.CheckEndmembers(endmembers); err != nil {
		return nil, err
	}
	s, err := diagonalise(endmembers, opts)
	if err != nil {
		return nil, err
	}
	return &Unmixer{spectrum: s}, nil
}

// A Worker holds the scratch space of one goroutine.
type Worker struct{ reference *reference }

// NewWorker returns a worker that shares the unmixer's tables.
func (m *Unmixer) NewWorker() *Worker { return &Worker{newReference(m.spectrum)} }

// Unmix unmixes a tile.
func (w *Worker) Unmix(y, abundances []simd.Row, u, angle *simd.Row) {
	for column := range simd.Width {
		w.reference.unmix(column, y, abundances, u, angle)
	}
}
