package main

import (
	"fmt"
	"math"
)

// neonConverter is the convertMachine for NEON.
type neonConverter struct{ *neon }

func (k neonConverter) lastIndex(count greg) greg {
	k.emit(fmt.Sprintf("SUB $%d, R?", neonLanes), count)
	return count
}

func (k neonConverter) atMost(index int, limit greg) greg {
	dst := k.constant(index)
	k.emit("CMP R?, R?", limit, dst)
	k.emit("CSEL GT, R?, R?, R?", limit, dst, dst)
	return dst
}

func (k neonConverter) bands(bin, raw, stride greg) (first, count greg) {
	first, count = k.general(), k.general()
	k.emit(fmt.Sprintf("MOVWU %d(R?), R?", binFirst), bin, first)
	k.emit(fmt.Sprintf("MOVWU %d(R?), R?", binCount), bin, count)
	k.emit("MUL R?, R?", stride, first)
	k.AdvanceBy(first, raw)
	return first, count
}

func (k neonConverter) prefetch(band greg, offset int) {
	k.emit(fmt.Sprintf("PRFM %d(R?), PLDL2KEEP", offset), band)
}

func (k neonConverter) prefetchLater(band, stride greg, offset int) {
	const alignment = 8 // of the instruction's offset
	k.emit(fmt.Sprintf("PRFM %d(R?), PLDL1KEEP", offset/alignment*alignment), k.sum(band, stride, bandsAhead))
}

func (k neonConverter) broadcastArg(name string) vreg {
	return k.Broadcast(k.move("$"+slot(k.param(name))), 0)
}

func (k neonConverter) magnitudeBits(vreg) vreg { return k.spread(k.constant(math.MaxInt32)) }

func (k neonConverter) loadSamples(band, index greg, sample rawSample) vreg {
	source := k.sum(band, index, int(sample.size))
	if sample.name == "Float32" {
		return k.Load(source, 0)
	}
	value := k.Vector()
	if sample.name == "Uint8" {
		k.emit("FMOVS (R?), F?", source, value)
		k.emit("VUXTL V?.B8, V?.H8", value, value)
	} else {
		k.emit("FMOVD (R?), F?", source, value)
	}
	if sample.name == "Int16" {
		k.encode(0x0f10a400, "VSXTL V?.H4, V?.S4", value, value)
	} else {
		k.emit("VUXTL V?.H4, V?.S4", value, value)
	}
	k.encode(0x4e21d800, "VSCVTF V?.S4, V?.S4", value, value)
	return value
}

func (k neonConverter) storeAt(row, index greg, src vreg) {
	k.Store(k.sum(row, index, floatBytes), 0, src)
}

func (k neonConverter) refuse(peak, value, ignore, saturation vreg) {
	refused := k.result(opOr, k.result(opEqual, value, ignore), k.result(opAtLeast, value, saturation))
	k.op(opOr, peak, peak, refused)
}

func (k neonConverter) raisePeak(peak, value, magnitude vreg) {
	k.op(opAnd, value, value, magnitude)
	k.op(opUnsignedMax, peak, peak, value)
}
