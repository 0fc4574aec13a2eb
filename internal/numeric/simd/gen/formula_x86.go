package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A literalPool holds the constants of one file by name.
type literalPool map[string]operand.Mem

// maskX86 is the maskMachine for AVX2 and AVX-512.
type maskX86 struct {
	*x86
	literals literalPool
}

func (m *maskX86) MaskFunction(name, params string, body func() greg) {
	x86Function(m.ctx, m.wide, name, "("+params+") uint64", func() {
		mask := body()
		m.ctx.Store(m.g[mask], m.ctx.ReturnIndex(0))
	})
}

func (m *maskX86) Integer(value int) greg {
	dst := m.general()
	m.ctx.MOVQ(operand.U32(value), m.g[dst])
	return dst
}

func (m *maskX86) pooled(name string, words ...uint32) operand.Mem {
	if _, known := m.literals[name]; !known {
		m.literals[name] = m.ctx.StaticGlobal(name)
		m.ctx.DataAttributes(attr.RODATA | attr.NOPTR)
		for _, word := range words {
			m.ctx.AppendDatum(operand.U32(word))
		}
	}
	return m.literals[name]
}

func (m *maskX86) float(value float32) operand.Mem {
	return m.pooled(fmt.Sprintf("float%08x", math.Float32bits(value)), math.Float32bits(value))
}

func (m *maskX86) Literal(value float32) vreg {
	dst := m.Vector()
	m.ctx.VBROADCASTSS(m.float(value), m.v[dst])
	return dst
}

func (m *maskX86) Duplicate(src vreg) vreg {
	dst := m.Vector()
	m.ctx.VMOVAPS(m.v[src], m.v[dst])
	return dst
}

func (m *maskX86) SubProduct(dst, a, b vreg) { m.ctx.VFNMADD231PS(m.v[b], m.v[a], m.v[dst]) }

func (m *maskX86) LaneFlags(mask greg) vreg {
	dst := m.Vector()
	flags := m.v[dst]
	if m.wide {
		lanes := m.ctx.K()
		m.ctx.KMOVW(m.g[mask].As32(), lanes)
		m.ctx.VBROADCASTSS_Z(m.float(1), lanes, flags)
		return dst
	}
	word := m.ctx.XMM()
	m.ctx.VMOVD(m.g[mask].As32(), word)
	m.ctx.VPBROADCASTD(word, flags)
	m.ctx.VPAND(m.pooled("laneBits", 1, 2, 4, 8, 16, 32, 64, 128), flags, flags)
	m.ctx.VCVTDQ2PS(flags, flags)
	return dst
}

func (m *maskX86) KeepIfLess(mask greg, a, b vreg) {
	const less = operand.U8(0x11) // ordered and quiet
	bits := m.ctx.GP64()
	var holds reg.Register
	if m.wide {
		holds = m.ctx.K()
		m.ctx.VCMPPS(less, m.v[b], m.v[a], holds)
		m.ctx.KMOVW(holds, bits.As32())
	} else {
		holds = m.ctx.YMM()
		m.ctx.VCMPPS(less, m.v[b], m.v[a], holds)
		m.ctx.VMOVMSKPS(holds, bits.As32())
	}
	m.ctx.ORQ(operand.I32(-1<<m.Lanes()), bits)
	m.ctx.ANDQ(bits, m.g[mask])
}

func (m *maskX86) IfAnyLane(mask greg, lanes int, body func()) {
	lowest := m.Copy(mask)
	if lanes < tileWidth {
		m.ctx.SHLQ(operand.U8(tileWidth-lanes), m.g[lowest])
	}
	m.Unless(lowest, body)
}

func (m *maskX86) Rotate(mask greg, lanes int) {
	if lanes%tileWidth != 0 {
		m.ctx.RORQ(operand.U8(lanes), m.g[mask])
	}
}
