package mkl

import (
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/pixel/lanes"
)

// An Unmixer holds the tables of one endmember set. It never changes, so any
// number of workers may share it.
type Unmixer struct {
	spectrum *spectrum
	tables   *tables // nil if every pixel needs float64
}

// New prepares to unmix with a bands x endmembers matrix of reflectances,
// which it copies.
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
	return &Unmixer{spectrum: s, tables: newTables(s)}, nil
}

// Basis returns the orthonormal rows onto which workers project a pixel, or nil
// if they work in float64. The caller must not change them.
func (m *Unmixer) Basis() *mat.Dense {
	if m.tables == nil {
		return nil
	}
	return m.tables.basis
}
