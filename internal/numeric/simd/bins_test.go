package simd

import (
	"math/rand/v2"
	"testing"
)

func TestBinnerAveragesAnyRows(t *testing.T) {
	bins, random := [][]int{{0}, {1, 2, 3}, {8, 5}, {3, 4, 5, 6, 7}}, rand.New(rand.NewPCG(1, 2))
	src := NewRows(9)
	for row := range src {
		for p := range Width {
			src[row][p] = random.Float32()
		}
	}
	defer Use(Active())()
	for _, set := range Supported() {
		Use(set)
		dst := NewRows(len(bins) + 1)
		NewBinner(bins).Average(dst, src)
		for bin, rows := range bins {
			for p, got := range dst[bin] {
				var sum float32
				for _, row := range rows {
					sum += src[row][p]
				}
				if want := sum * (1 / float32(len(rows))); got != want {
					t.Fatalf("%s: bin %d of pixel %d is %g, want %g", set, bin, p, got, want)
				}
			}
		}
		if dst[len(bins)] != (Row{}) {
			t.Errorf("%s wrote past the bins", set)
		}
	}
}
