package simd

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

const convertIgnore, convertSaturation = 7, 250

var convertBins = []Bin{{0, 1, 0.5}, {1, 3, 1.0 / 3}, {5, 2, 1e-4}} // band 4 is not used

var singleBins = []Bin{{0, 1, 0.5}, {1, 1, 2}, {2, 1, 1e-4}, {3, 1, 1}, {5, 1, 1}, {6, 1, 3}}

const convertBands = 7

func putSample(raw []byte, index int, encoding Encoding, value float32) {
	switch encoding {
	case Uint8:
		raw[index] = uint8(value)
	case Int16, Uint16:
		binary.LittleEndian.PutUint16(raw[2*index:], uint16(int32(value)))
	case Float32:
		binary.LittleEndian.PutUint32(raw[4*index:], math.Float32bits(value))
	}
}

// randomPixel returns raw values, some of them planted to be masked, and whether
// the pixel is usable.
func randomPixel(rng *rand.Rand, encoding Encoding) (pixel [convertBands]float32, usable bool) {
	for band := range pixel {
		pixel[band] = float32(8 + rng.IntN(240))
		switch encoding {
		case Int16:
			pixel[band] -= 20000
		case Float32:
			pixel[band] += rng.Float32()
		}
	}
	faults := []float32{convertIgnore, convertSaturation, 255}
	switch encoding {
	case Uint16:
		faults = append(faults, 40000)
	case Float32:
		faults = append(faults, float32(math.NaN()), float32(math.Inf(1)), float32(math.Inf(-1)), -math.MaxFloat32)
	}
	switch band := rng.IntN(convertBands); rng.IntN(6) {
	case 0:
		pixel[band] = faults[rng.IntN(len(faults))]
		return pixel, band == 4
	case 1:
		return [convertBands]float32{4: 9}, false
	case 2:
		pixel[band] = 0
	}
	return pixel, true
}

func checkConvert(t *testing.T, rng *rand.Rand, bins []Bin, encoding Encoding, column, count int, raw []byte) {
	t.Helper()
	const guard = -77
	got := make([]Row, len(bins)+1)
	for row := range got {
		for i := range Width {
			got[row][i] = guard
		}
	}
	want := append([]Row(nil), got...)
	var wantValid uint64
	for i := range count {
		pixel, usable := randomPixel(rng, encoding)
		for band, value := range pixel {
			putSample(raw, band*count+i, encoding, value)
		}
		for row, bin := range bins {
			var sum float32
			if usable {
				wantValid |= 1 << (column + i)
				for _, value := range pixel[bin.First:][:bin.Count] {
					sum += value
				}
			}
			want[row][column+i] = sum * bin.Gain
		}
	}
	converter := NewConverter(bins, convertIgnore, convertSaturation)
	valid := converter.Convert(got, column, count, raw, count*sampleSizes[encoding], encoding)
	spectrum := make([]float32, len(bins))
	for i := range count {
		converter.ConvertPixel(spectrum, raw[i*sampleSizes[encoding]:], count*sampleSizes[encoding], encoding)
		for row, value := range spectrum {
			if value != want[row][column+i] {
				t.Fatalf("encoding %d: pixel %d alone has %g in row %d, want %g", encoding, i, value, row, want[row][column+i])
			}
		}
	}
	if valid != wantValid {
		t.Fatalf("%s, encoding %d, columns %d+%d: valid %064b, want %064b", Active(), encoding, column, count, valid, wantValid)
	}
	for row := range got {
		if got[row] != want[row] {
			t.Fatalf("%s, encoding %d, columns %d+%d, row %d:\n got %v\nwant %v", Active(), encoding, column, count, row, got[row], want[row])
		}
	}
}

// checkConvertEverywhere tries every set, encoding and count on raw data from alloc.
func checkConvertEverywhere(t *testing.T, alloc func(size int) []byte) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	defer Use(Active())()
	for _, set := range Supported() {
		Use(set)
		for encoding, size := range sampleSizes {
			for count := range Width + 1 {
				for _, column := range []int{0, rng.IntN(Width - count + 1), Width - count} {
					checkConvert(t, rng, convertBins, Encoding(encoding), column, count, alloc(convertBands*count*size))
					checkConvert(t, rng, singleBins, Encoding(encoding), column, count, alloc(convertBands*count*size))
				}
			}
		}
	}
}

func TestConvert(t *testing.T) {
	checkConvertEverywhere(t, func(size int) []byte { return make([]byte, size) })
}

func BenchmarkConvert(b *testing.B) {
	const bands, samples = 198, 640
	raw := make([]byte, 2*bands*samples)
	for i := range bands * samples {
		putSample(raw, i, Uint16, float32(1+i%5000))
	}
	bins := make([]Bin, bands)
	for i := range bins {
		bins[i] = Bin{uint32(i), 1, 1e-4}
	}
	for _, set := range Supported() {
		b.Run(fmt.Sprint(set), func(b *testing.B) {
			defer Use(set)()
			converter, tile := NewConverter(bins, -9999, 65535), make([]Row, bands)
			b.SetBytes(int64(len(raw)))
			for b.Loop() {
				for first := 0; first < samples; first += Width {
					converter.Convert(tile, 0, Width, raw[2*first:], 2*samples, Uint16)
				}
			}
			b.ReportMetric(float64(b.N)*samples/b.Elapsed().Seconds(), "pixels/s")
		})
	}
}
