package simd

import (
	"math"
	"math/rand/v2"
	"testing"
)

func normalValues(rng *rand.Rand, count int) []float32 {
	values := make([]float32, count)
	for i := range values {
		values[i] = float32(rng.NormFloat64())
	}
	return values
}

func TestKeepNearest(t *testing.T) {
	const rows, stride, first, absent = 2, 151, 5, 9
	offsets := []int{0, 3, stride - rows*Width}
	rng := rand.New(rand.NewPCG(5, 6))
	defer Use(Active())()
	for _, set := range Supported() {
		Use(set)
		space := normalValues(rng, Coordinates*stride)
		space[absent] = float32(math.NaN())
		least := make([]Row, rows+1)
		var before []float32
		for i := range rows * Width {
			before = append(before, 4*Coordinates*rng.Float32())
			least[i/Width][i%Width] = before[i]
		}
		KeepNearest(least[:rows], space, first, offsets, stride)
		for i := range before {
			want := float64(before[i])
			for _, offset := range offsets {
				var sum float64
				for plane := range Coordinates {
					difference := float64(space[plane*stride+first+i] - space[plane*stride+offset+i])
					sum += difference * difference
				}
				if sum < want {
					want = sum
				}
			}
			if got := least[i/Width][i%Width]; !(math.Abs(float64(got)-want) <= 1e-5*want) {
				t.Fatalf("%s: point %d is %g, want %g", set, i, got, want)
			}
		}
		if least[rows] != (Row{}) {
			t.Fatalf("%s wrote past the rows", set)
		}
	}
}

func TestMovingSum(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	defer Use(Active())()
	for _, set := range Supported() {
		Use(set)
		for _, count := range []int{1, 7, 25} {
			values, rows := normalValues(rng, Width+count-1), make([]Row, 2)
			rows[0][0] = 1
			MovingSum(&rows[0], values, count)
			for i, got := range rows[0] {
				var want float32
				for _, value := range values[i : i+count] {
					want += value
				}
				if got != want || rows[1][i] != 0 {
					t.Fatalf("%s, %d values: column %d is %g, want %g, and its guard %g", set, count, i, got, want, rows[1][i])
				}
			}
		}
	}
}

func TestRoughLog(t *testing.T) {
	defer Use(Active())()
	for _, set := range Supported() {
		Use(set)
		rows := make([]Row, 3)
		for i := range Width {
			rows[0][i] = float32(math.Exp(float64(i - Width/2)))
		}
		RoughLog(&rows[1], &rows[0])
		for i, got := range rows[1] {
			if !(math.Abs(float64(got)-float64(i-Width/2)) <= 0.031) || rows[2][i] != 0 {
				t.Fatalf("%s: the logarithm of %g is %g, and its guard %g", set, rows[0][i], got, rows[2][i])
			}
		}
	}
}
