package subspace

import (
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
)

// A Basis holds the tables of some orthonormal spectra. It is safe for concurrent use.
type Basis struct {
	vectors    *mat.Dense
	linear     int
	splitter   *simd.Splitter
	fromLinear *simd.Matrix
	toRest     *simd.PairMatrix // a residual to the other coordinates; nil if there are none
}

// NewBasis copies orthonormal rows, of which the first linear span the endmembers.
func NewBasis(vectors *mat.Dense, linear int) *Basis {
	b := &Basis{vectors: mat.DenseCopyOf(vectors), linear: linear}
	b.splitter = simd.NewSplitter(b.rows(0, linear))
	b.fromLinear = simd.NewMatrix(b.rows(0, linear).T())
	if rank, _ := vectors.Dims(); rank > linear {
		b.toRest = simd.NewPairMatrix(b.rows(linear, rank))
	}
	return b
}

func (b *Basis) rows(first, end int) *mat.Dense {
	_, bands := b.vectors.Dims()
	return mat.NewDense(end-first, bands, b.vectors.RawMatrix().Data[first*bands:end*bands])
}

// A Tile holds the projection of one tile of pixels at a time, for one goroutine.
// Those who share it must not change it.
type Tile struct {
	Coordinates []simd.Row // a row for each vector of the basis
	Energy      *simd.Row  // |y|²
	Residual    *simd.Residual

	basis *Basis
}

// NewTile returns a tile that shares the basis's tables.
func (b *Basis) NewTile() *Tile {
	rank, _ := b.vectors.Dims()
	rows := simd.NewRows(rank + 1)
	return &Tile{Coordinates: rows[:rank], Energy: &rows[rank], Residual: b.splitter.NewResidual(), basis: b}
}

// Project takes pixels, which have a row for each band. It does not allocate.
func (t *Tile) Project(pixels []simd.Row) {
	b := t.basis
	b.splitter.Split(t.Coordinates, t.Residual, pixels)
	*t.Energy = *t.Residual.Energy
	simd.AddEnergy(t.Energy, t.Coordinates[:b.linear])
	if b.toRest != nil {
		b.toRest.Mul(t.Coordinates[b.linear:], t.Residual)
	}
}

// ExactResidual sets dst to the residual in float32, given the pixels that were last projected.
func (t *Tile) ExactResidual(dst, pixels []simd.Row) {
	t.basis.fromLinear.Residual(dst, pixels, t.Coordinates)
}
