package simd

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAddEnergyAndSquareRows(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		for _, rows := range []int{0, 1, 2, 19} {
			tile, sum := fencedRows(t, rng, rows), &fencedRows(t, rng, 1)[0]
			values, start := slices.Clone(tile), *sum
			AddEnergy(sum, tile)
			SquareRows(tile)
			for p := range Width {
				want := float64(start[p])
				for i := range values {
					square := values[i][p] * values[i][p]
					if tile[i][p] != square {
						t.Fatalf("row %d, column %d squares to %v, want %v", i, p, tile[i][p], square)
					}
					want += float64(square)
				}
				if !nearly(sum[p], want) {
					t.Fatalf("%d rows, column %d: energy %v, want %v", rows, p, sum[p], want)
				}
			}
		}
	})
}
