package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// The ignored values here lie at the ends of the samples' range, so the quick way is taken.
func TestWideningMatchesThePlainLoop(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	defer Use(Active())()
	for _, encoding := range []Encoding{Uint8, Int16, Uint16} {
		least := float32(0)
		if encoding == Int16 {
			least = -3
		}
		values := []float32{least, 0, 0, 0, 0, 0, 0, 1, 249, convertSaturation}
		for _, ignore := range []float32{float32(math.NaN()), least, convertSaturation} {
			for count := 16; count <= Width; count++ {
				stride, column := count*sampleSizes[encoding], random.IntN(Width-count+1)
				raw := make([]byte, convertBands*stride)
				for i := range convertBands * count {
					putSample(raw, i, encoding, values[random.IntN(len(values))])
				}
				saturation := []float32{convertSaturation, float32(math.Inf(1))}[count%2]
				converter, want := NewConverter(singleBins, ignore, saturation), make([]Row, len(singleBins)+1)
				Use(Generic)
				wantValid := converter.Convert(want, column, count, raw, stride, encoding)
				for _, set := range Supported()[1:] {
					Use(set)
					got := make([]Row, len(want))
					_, done := converter.widen(got, column, count, raw, stride, encoding)
					if valid := converter.Convert(got, column, count, raw, stride, encoding); !done || valid != wantValid || !slices.Equal(got, want) {
						t.Fatalf("%s, encoding %d, ignoring %g, columns %d+%d: done %t, valid %x, want %x", set, encoding, ignore, column, count, done, valid, wantValid)
					}
				}
			}
		}
	}
}
