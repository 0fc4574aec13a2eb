package simd

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestRotationSquares(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		for rank := 1; rank <= 3*rotationHeight+2; rank++ {
			for _, exact := range []int{1, (rank + 1) / 2, rank} {
				checkRotation(t, rng, rank, exact, rank)
				checkRotation(t, rng, rank, exact, rank+3)
			}
		}
	})
}

// checkRotation uses rows of all lengths, and exact coordinates 100 times the others.
func checkRotation(t *testing.T, rng *rand.Rand, rank, exact, coordinates int) {
	t.Helper()
	m := mat.NewDense(rank, rank, nil)
	for i := range rank {
		row := m.RawRowView(i)[:1+rng.IntN(rank)]
		for j := range row {
			row[j] = rng.NormFloat64()
		}
		floats.Scale(1/floats.Norm(row, 2), row)
	}
	src := fencedRows(t, rng, coordinates)
	for j := range src {
		for p := range Width {
			if src[j][p] -= 0.5; j < exact {
				src[j][p] *= 100
			}
		}
		src[j][7] = 0
	}
	tile, rotation := NewMixedTile(coordinates, exact), NewRotation(m, exact)
	energy := *filled(0.5)
	AddEnergy(&energy, src[exact:])
	tile.Set(src, &energy)
	squares := rotation.Squares(fencedRows(t, rng, rotation.padding()+rank), tile)
	for i := range rank {
		for p := range Width {
			want := 0.0
			for j, v := range m.RawRowView(i) {
				want += v * float64(src[j][p])
			}
			if got := math.Sqrt(float64(squares[i][p] / MixedEnergy * energy[p])); !(math.Abs(got-math.Abs(want)) < 1e-4) {
				t.Fatalf("rank %d, %d of %d exact: row %d, column %d is %v squared, want %v", rank, exact, coordinates, i, p, got, want)
			}
		}
	}
}
