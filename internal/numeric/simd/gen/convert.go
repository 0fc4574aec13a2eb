package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

func init() {
	families["convert"] = family{
		amd64: func(ctx *build.Context) {
			for _, wide := range []bool{false, true} {
				emitConversions[reg.Register, reg.VecVirtual](&x86Converter{Context: ctx, wide: wide})
			}
		},
		arm64: func(m *neon) { emitConversions[greg, vreg](neonConverter{m}) },
	}
}

const cacheLine = 64

type rawSample struct {
	name string
	size uint8
}

// The layout of a Bin of package simd.
const binFirst, binCount, binGain, binBytes = 0, 4, 8, 12

// A convertMachine emits the steps of a conversion. G is a general register, V
// a vector, and an index counts pixels.
type convertMachine[G, V any] interface {
	Lanes() int
	function(name, signature string, body func())
	Arg(name string) G
	Advance(pointer G, bytes int)
	AdvanceBy(pointer, bytes G)
	// countDown runs body left times, which must be at least once.
	countDown(name string, left G, body func())
	// lastIndex returns where a vector starts that ends at count.
	lastIndex(count G) G
	atMost(index int, limit G) G
	// bands returns the address of a bin's first band, and their number.
	bands(bin, raw, stride G) (first, count G)

	Vector() V
	clear(dst V)
	broadcastArg(name string) V
	Broadcast(pointer G, offset int) V
	// magnitudeBits returns all bits but the sign. It may read the given vector.
	magnitudeBits(defined V) V
	loadSamples(band, index G, sample rawSample) V
	// prefetch asks for a cache line that need not be mapped.
	prefetch(band G, offset int)
	// prefetchLater is prefetch into the nearest cache, bandsAhead strides on.
	prefetchLater(band, stride G, offset int)
	storeAt(row, index G, src V)
	Add(dst, a, b V)
	Mul(dst, a, b V)
	Min(dst, a, b V)
	Max(dst, a, b V)
	// refuse fills peak with ones where value equals ignore or reaches
	// saturation. It and raisePeak spoil value.
	refuse(peak, value, ignore, saturation V)
	// raisePeak keeps the greater, as integers, of peak and value's magnitude.
	raisePeak(peak, value, magnitude V)
}

func emitConversions[G, V any](m convertMachine[G, V]) {
	const signature = "(tile *float32, peaks *uint32, raw *byte, bins *uint32, rows, stride, count int, ignore, saturation float32)"
	for _, sample := range []rawSample{{"Uint8", 1}, {"Int16", 2}, {"Uint16", 2}, {"Float32", 4}} {
		m.function("convert"+sample.name, signature, func() { emitConversion(m, sample) })
	}
}

// emitConversion works on four vectors of pixels at once. Where there are fewer
// pixels, the later vectors overlap the earlier ones, so nothing is read or
// written outside the range and no masked loads are needed.
func emitConversion[G, V any](m convertMachine[G, V], sample rawSample) {
	var indices [4]G
	var sums, peaks [4]V
	last := m.lastIndex(m.Arg("count"))
	for i := range indices {
		indices[i] = m.atMost(i*m.Lanes(), last)
		sums[i], peaks[i] = m.Vector(), m.Vector()
		m.clear(peaks[i])
	}
	ignore, saturation := m.broadcastArg("ignore"), m.broadcastArg("saturation")
	magnitude := m.magnitudeBits(ignore)
	tile, raw, bin, rows, stride := m.Arg("tile"), m.Arg("raw"), m.Arg("bins"), m.Arg("rows"), m.Arg("stride")

	m.countDown("bin", rows, func() {
		band, count := m.bands(bin, raw, stride)
		for _, sum := range sums {
			m.clear(sum)
		}
		m.countDown("band", count, func() {
			for i, sum := range sums {
				value := m.loadSamples(band, indices[i], sample)
				m.Add(sum, sum, value)
				m.refuse(peaks[i], value, ignore, saturation)
			}
			prefetchAhead(m, band, stride, len(sums), sample)
			m.AdvanceBy(band, stride)
		})
		gain := m.Broadcast(bin, binGain)
		for i, sum := range sums {
			m.Mul(sum, sum, gain)
			m.storeAt(tile, indices[i], sum)
			m.raisePeak(peaks[i], sum, magnitude)
		}
		m.Advance(tile, tileStride)
		m.Advance(bin, binBytes)
	})

	out := m.Arg("peaks")
	for i, peak := range peaks {
		m.storeAt(out, indices[i], peak)
	}
}

// bandsAhead is how far the loads run behind the requests for the nearest cache.
const bandsAhead = 8

// prefetchAhead asks for as much as some vectors hold, of the next tile and of a
// later band of this one. A tile has more bands than the processor can follow streams.
func prefetchAhead[G, V any](m convertMachine[G, V], band, stride G, vectors int, sample rawSample) {
	for offset := 0; offset < vectors*m.Lanes()*int(sample.size); offset += cacheLine {
		m.prefetchLater(band, stride, offset+cacheLine-1)
		m.prefetch(band, tileWidth*int(sample.size)+cacheLine+offset)
	}
}
