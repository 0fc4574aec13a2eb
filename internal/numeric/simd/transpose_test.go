package simd

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestColumnsGoIntoATileAndComeBack(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	defer Use(Active())()
	for _, set := range Supported() {
		Use(set)
		for _, shape := range [][2]int{{1, 1}, {3, Width}, {4, 4}, {14, 7}, {16, Width}, {21, Width - 1}} {
			length, count := shape[0], shape[1]
			vectors := slices.Collect(slices.Chunk(normalValues(rng, length*count), length))
			tile := make([]Row, length+1)
			tile[0][Width-1] = 1
			SetColumns(tile[:length], vectors)
			want := make([]Row, length+1)
			for column, vector := range vectors {
				for row, value := range vector {
					want[row][column] = value
				}
			}
			if !slices.Equal(tile, want) {
				t.Errorf("%s: the tile of %d vectors of %d is wrong", set, count, length)
			}
			if !slices.EqualFunc(Columns(tile[:length], count), vectors, slices.Equal) {
				t.Errorf("%s: %d vectors of %d come back changed", set, count, length)
			}
		}
	}
}
