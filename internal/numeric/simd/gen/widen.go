package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

func init() {
	families["widen"] = family{
		amd64: func(ctx *build.Context) {
			for _, wide := range []bool{false, true} {
				emitWidenings[reg.Register, reg.VecVirtual](&x86Converter{Context: ctx, wide: wide})
			}
		},
		arm64: func(m *neon) { emitWidenings[greg, vreg](neonConverter{m}) },
	}
}

func emitWidenings[G, V any](m convertMachine[G, V]) {
	const signature = "(tile, lowest, highest *float32, raw *byte, bins *uint32, rows, stride, count int)"
	for _, sample := range []rawSample{{"Uint8", 1}, {"Int16", 2}, {"Uint16", 2}} {
		m.function("widen"+sample.name, signature, func() { emitWidening(m, sample) })
	}
}

// emitWidening is emitConversion for bins of one band. In place of the mask's
// rules it keeps each pixel's lowest and highest sample, for half the operations.
func emitWidening[G, V any](m convertMachine[G, V], sample rawSample) {
	var indices [4]G
	var lowest, highest [4]V
	last := m.lastIndex(m.Arg("count"))
	tile, raw, bin, rows, stride := m.Arg("tile"), m.Arg("raw"), m.Arg("bins"), m.Arg("rows"), m.Arg("stride")
	first, _ := m.bands(bin, raw, stride)
	for i := range indices {
		indices[i] = m.atMost(i*m.Lanes(), last)
		lowest[i] = m.loadSamples(first, indices[i], sample)
		highest[i] = m.loadSamples(first, indices[i], sample)
	}

	m.countDown("bin", rows, func() {
		band, _ := m.bands(bin, raw, stride)
		gain := m.Broadcast(bin, binGain)
		for i, index := range indices {
			value := m.loadSamples(band, index, sample)
			m.Min(lowest[i], lowest[i], value)
			m.Max(highest[i], highest[i], value)
			m.Mul(value, value, gain)
			m.storeAt(tile, index, value)
		}
		prefetchAhead(m, band, stride, len(indices), sample)
		m.Advance(tile, tileStride)
		m.Advance(bin, binBytes)
	})

	low, high := m.Arg("lowest"), m.Arg("highest")
	for i, index := range indices {
		m.storeAt(low, index, lowest[i])
		m.storeAt(high, index, highest[i])
	}
}
