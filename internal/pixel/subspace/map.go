package subspace

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
)

// A Map is a linear function of the pixels that a tile last projected.
type Map struct {
	tile            *Tile
	fromCoordinates *simd.Matrix     // negated if there is a residual's part
	fromResidual    *simd.PairMatrix // or nil
}

// NewMap returns the product with w, which has a column for each band. It is good
// to about 1e-5 of a row's length times the residual's.
func (t *Tile) NewMap(w mat.Matrix) *Map {
	inside := t.OnLinear(w)
	var outside mat.Dense
	outside.Mul(inside, t.basis.rows(0, t.basis.linear))
	outside.Sub(w, &outside)
	inside.Scale(-1, inside)
	return &Map{tile: t, fromCoordinates: simd.NewMatrix(inside), fromResidual: simd.NewPairMatrix(&outside)}
}

// OnLinear returns W Q', which takes the linear coordinates to their part of a product with w.
func (t *Tile) OnLinear(w mat.Matrix) *mat.Dense {
	var inside mat.Dense
	inside.Mul(w, t.basis.rows(0, t.basis.linear).T())
	return &inside
}

// NewShortMap is NewMap for rows that lie almost within the basis. It drops what a pixel
// has outside the fewest leading vectors that leave no row longer than its slack.
// If there are none, or they would cost more, it drops nothing.
func (t *Tile) NewShortMap(w *mat.Dense, slack []float64) *Map {
	rank, bands := t.basis.vectors.Dims()
	var inside mat.Dense
	inside.Mul(w, t.basis.vectors.T())
	needed := t.basis.linear
	for i, allowed := range slack {
		row := inside.RawRowView(i)
		left := floats.Dot(w.RawRowView(i), w.RawRowView(i)) - floats.Dot(row[:needed], row[:needed])
		for ; left > allowed*allowed; needed++ {
			if needed == rank || needed > bands/2 {
				return t.NewMap(w)
			}
			left -= row[needed] * row[needed]
		}
	}
	return &Map{tile: t, fromCoordinates: simd.NewMatrix(inside.Slice(0, len(slack), 0, needed))}
}

// Mul sets a row of dst for each row of the map. It does not allocate.
func (m *Map) Mul(dst []simd.Row) {
	if m.fromResidual == nil {
		m.fromCoordinates.Mul(dst, m.tile.Coordinates)
		return
	}
	m.fromResidual.Mul(dst, m.tile.Residual)
	m.fromCoordinates.MulSub(dst, m.tile.Coordinates)
}
