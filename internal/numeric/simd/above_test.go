package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAbove(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for _, count := range []int{2, Width - 1, Width, Width + 1, 3*Width - 1} {
		values := normalValues(rng, count)
		values[0] = float32(math.NaN())
		values[count-1] = 1
		var want []int
		for i, value := range values {
			if value > 0.5 {
				want = append(want, i)
			}
		}
		if got := slices.Collect(Above(values, 0.5)); !slices.Equal(got, want) {
			t.Errorf("of %d values, got %v, want %v", count, got, want)
		}
	}
}
