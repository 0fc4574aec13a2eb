package main

import (
	"fmt"
	"math"
)

// maskNeon is the maskMachine for NEON.
type maskNeon struct{ *neon }

func (m maskNeon) MaskFunction(name, params string, body func() greg) {
	m.function(name, "("+params+") uint64", func() {
		mask := body()
		m.emit("MOVD R?, "+slot(m.signature.Results().At(0)), mask)
	})
}

func (m maskNeon) Integer(value int) greg { return m.constant(value) }

func (m maskNeon) Literal(value float32) vreg {
	return m.spread(m.constant(int(math.Float32bits(value))))
}

func (m maskNeon) Duplicate(src vreg) vreg {
	dst := m.Vector()
	m.assign(dst, src)
	return dst
}

func (m maskNeon) SubProduct(dst, a, b vreg) { m.op(opMulSub, dst, a, b) }

// ownBits returns 1, 2, 4 and 8: each lane's bit in a mask.
func (m maskNeon) ownBits() vreg {
	bits := m.Vector()
	m.emit("FMOVD R?, F?", m.constant(2<<32|1), bits)
	m.emit("VMOV R?, V?.D[1]", m.constant(8<<32|4), bits)
	return bits
}

func (m maskNeon) LaneFlags(mask greg) vreg {
	flags := m.result(opAnd, m.spread(mask), m.ownBits())
	m.encode(0x4e21d800, "VSCVTF V?.S4, V?.S4", flags, flags)
	return flags
}

func (m maskNeon) KeepIfLess(mask greg, a, b vreg) {
	holds := m.result(opAnd, m.result(opGreater, b, a), m.ownBits())
	bits := m.general()
	m.emit("VADDV V?.S4, V?", holds, holds)
	m.emit("VMOV V?.S[0], R?", holds, bits)
	m.emit(fmt.Sprintf("ORR $%d, R?", -1<<neonLanes), bits)
	m.emit("AND R?, R?", bits, mask)
}

func (m maskNeon) IfAnyLane(mask greg, lanes int, body func()) {
	lowest := m.general()
	m.emit(fmt.Sprintf("AND $%d, R?, R?", 1<<lanes-1), mask, lowest)
	m.Unless(lowest, body)
}

func (m maskNeon) Rotate(mask greg, lanes int) { m.emit(fmt.Sprintf("ROR $%d, R?", lanes), mask) }
