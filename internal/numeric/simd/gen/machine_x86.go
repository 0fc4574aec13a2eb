package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// x86 is the machine for AVX2 or, if wide, AVX-512.
type x86 struct {
	ctx    *build.Context
	wide   bool
	v      []reg.VecVirtual
	g      []reg.GPVirtual
	labels int
}

func (m *x86) Lanes() int { return m.Registers() / 2 }

func (m *x86) Registers() int {
	if m.wide {
		return 32
	}
	return 16
}

func (m *x86) Function(name, params string, body func()) {
	x86Function(m.ctx, m.wide, name, "("+params+")", body)
}

func x86Function(ctx *build.Context, wide bool, name, signature string, body func()) {
	set := "AVX2"
	if wide {
		set = "AVX512"
	}
	ctx.Function(name + set)
	ctx.Attributes(attr.NOSPLIT)
	ctx.Pragma("noescape")
	ctx.SignatureExpr("func" + signature)
	body()
	ctx.VZEROUPPER()
	ctx.RET()
}

func (m *x86) general() greg {
	m.g = append(m.g, m.ctx.GP64())
	return greg(len(m.g) - 1)
}

func (m *x86) label(stem string) string {
	m.labels++
	return fmt.Sprint(stem, m.labels)
}

func (m *x86) at(pointer greg, offset int) operand.Mem {
	return operand.Mem{Base: m.g[pointer], Disp: offset}
}

func (m *x86) Arg(name string) greg {
	dst := m.general()
	m.ctx.Load(m.ctx.Param(name), m.g[dst])
	return dst
}

func (m *x86) Copy(src greg) greg {
	dst := m.general()
	m.ctx.MOVQ(m.g[src], m.g[dst])
	return dst
}

func (m *x86) LoadInt(pointer greg) greg {
	dst := m.general()
	m.ctx.MOVQ(m.at(pointer, 0), m.g[dst])
	return dst
}

func (m *x86) Advance(pointer greg, bytes int) { m.ctx.LEAQ(m.at(pointer, bytes), m.g[pointer]) }

func (m *x86) AdvanceBy(pointer, bytes greg) { m.ctx.ADDQ(m.g[bytes], m.g[pointer]) }

func (m *x86) Repeat(count greg, body func()) {
	m.Unless(count, func() { m.countDown(m.Copy(count), body) })
}

func (m *x86) Times(count int, body func()) {
	if count == 1 {
		body()
		return
	}
	left := m.general()
	m.ctx.MOVQ(operand.U32(count), m.g[left])
	m.countDown(left, body)
}

func (m *x86) countDown(left greg, body func()) {
	loop := m.label("loop")
	m.ctx.Label(loop)
	body()
	m.ctx.DECQ(m.g[left])
	m.ctx.JNZ(operand.LabelRef(loop))
}

func (m *x86) Unless(zero greg, body func()) {
	skip := m.label("skip")
	m.ctx.TESTQ(m.g[zero], m.g[zero])
	m.ctx.JZ(operand.LabelRef(skip))
	body()
	m.ctx.Label(skip)
}

func (m *x86) Vector() vreg {
	if m.wide {
		m.v = append(m.v, m.ctx.ZMM())
	} else {
		m.v = append(m.v, m.ctx.YMM())
	}
	return vreg(len(m.v) - 1)
}

func (m *x86) Zero() vreg {
	dst := m.Vector()
	m.ctx.VXORPS(m.v[dst], m.v[dst], m.v[dst])
	return dst
}

func (m *x86) Load(pointer greg, offset int) vreg {
	dst := m.Vector()
	m.ctx.VMOVUPS(m.at(pointer, offset), m.v[dst])
	return dst
}

func (m *x86) Broadcast(pointer greg, offset int) vreg {
	dst := m.Vector()
	m.ctx.VBROADCASTSS(m.at(pointer, offset), m.v[dst])
	return dst
}

func (m *x86) Store(pointer greg, offset int, src vreg) {
	m.ctx.VMOVUPS(m.v[src], m.at(pointer, offset))
}

func (m *x86) Add(dst, a, b vreg)    { m.ctx.VADDPS(m.v[b], m.v[a], m.v[dst]) }
func (m *x86) Sub(dst, a, b vreg)    { m.ctx.VSUBPS(m.v[b], m.v[a], m.v[dst]) }
func (m *x86) Mul(dst, a, b vreg)    { m.ctx.VMULPS(m.v[b], m.v[a], m.v[dst]) }
func (m *x86) Div(dst, a, b vreg)    { m.ctx.VDIVPS(m.v[b], m.v[a], m.v[dst]) }
func (m *x86) Min(dst, a, b vreg)    { m.ctx.VMINPS(m.v[b], m.v[a], m.v[dst]) }
func (m *x86) Max(dst, a, b vreg)    { m.ctx.VMAXPS(m.v[b], m.v[a], m.v[dst]) }
func (m *x86) MulAdd(dst, a, b vreg) { m.ctx.VFMADD231PS(m.v[b], m.v[a], m.v[dst]) }

func (m *x86) Sqrt(dst, a vreg) { m.ctx.VSQRTPS(m.v[a], m.v[dst]) }

func (m *x86) indexed(pointer, bytes greg) operand.Mem {
	return operand.Mem{Base: m.g[pointer], Index: m.g[bytes], Scale: 1}
}

func (m *x86) Prefetch(pointer, bytes greg) { m.ctx.PREFETCHT0(m.indexed(pointer, bytes)) }

func (m *x86) SubAt(a vreg, pointer, bytes greg) vreg {
	dst := m.Vector()
	m.ctx.VSUBPS(m.indexed(pointer, bytes), m.v[a], m.v[dst])
	return dst
}

func (m *x86) FromInt(dst, a vreg) { m.ctx.VCVTDQ2PS(m.v[a], m.v[dst]) }

func (m *x86) MoveIfLess(dst, src, a, b vreg) { m.WhereLess(a, b)(dst, src) }

func (m *x86) WhereLess(a, b vreg) func(dst, src vreg) {
	const less = operand.U8(0x11) // ordered and quiet
	if m.wide {
		mask := m.ctx.K()
		m.ctx.VCMPPS(less, m.v[b], m.v[a], mask)
		return func(dst, src vreg) { m.ctx.VBLENDMPS(m.v[src], m.v[dst], mask, m.v[dst]) }
	}
	mask := m.ctx.YMM()
	m.ctx.VCMPPS(less, m.v[b], m.v[a], mask)
	return func(dst, src vreg) { m.ctx.VBLENDVPS(mask, m.v[src], m.v[dst], m.v[dst]) }
}

func (m *x86) AddOuter(sums [][]vreg, column greg, row []vreg) {
	for i := range sums {
		coefficient := m.Broadcast(column, i*floatBytes)
		for j, sum := range sums[i] {
			m.MulAdd(sum, coefficient, row[j])
		}
	}
}
