package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	quadRowBytes = 256
	quadRowShift = 8
)

// A quad is four vectors side by side, in registers or in memory: a whole row
// with AVX-512 and half of one with AVX2. Working on all four hides latency.
type quad [4]operand.Op

// A quadEmitter writes one function in terms of quads.
type quadEmitter struct {
	*build.Context
	bytes  int // per vector
	offset int // of the current quad within a row, in bytes
	labels int
}

// passes emits body once for each quad of a row.
func (e *quadEmitter) passes(body func()) {
	for e.offset = 0; e.offset < quadRowBytes; e.offset += 4 * e.bytes {
		body()
	}
}

func (e *quadEmitter) finish() {
	e.VZEROUPPER()
	e.RET()
}

func (e *quadEmitter) pointer(name string) reg.Register { return e.Load(e.Param(name), e.GP64()) }
func (e *quadEmitter) base(name string) reg.Register    { return e.Load(e.Param(name).Base(), e.GP64()) }

// extent returns the size in bytes of a slice of rows.
func (e *quadEmitter) extent(name string) reg.Register {
	n := e.Load(e.Param(name).Len(), e.GP64())
	e.SHLQ(operand.U8(quadRowShift), n)
	return n
}

func (e *quadEmitter) clone(r operand.Op) reg.Register {
	c := e.GP64()
	e.MOVQ(r, c)
	return c
}

// rows emits body in a loop over the byte offsets of rows, from first up to but
// not including end. A nil first means zero.
func (e *quadEmitter) rows(first, end operand.Op, body func(i reg.Register)) {
	e.labels++
	name := "rows" + string(rune('A'+e.labels))
	if first == nil {
		first = operand.U32(0)
	}
	i := e.clone(first)
	e.CMPQ(i, end)
	e.JGE(operand.LabelRef(name + "End"))
	e.Label(name)
	body(i)
	e.ADDQ(operand.U32(quadRowBytes), i)
	e.CMPQ(i, end)
	e.JLT(operand.LabelRef(name))
	e.Label(name + "End")
}

// at addresses the current quad of the row at base plus index, which may be nil.
func (e *quadEmitter) at(base, index reg.Register) (q quad) {
	for v := range q {
		m := operand.Mem{Base: base, Disp: e.offset + v*e.bytes}
		if index != nil {
			m.Index, m.Scale = index, 1
		}
		q[v] = m
	}
	return q
}

func (e *quadEmitter) vector() reg.VecVirtual {
	if e.bytes == 64 {
		return e.ZMM()
	}
	return e.YMM()
}

// splat returns a quad whose lanes all hold the float32 at m, in one register.
func (e *quadEmitter) splat(m operand.Op) quad {
	v := e.vector()
	e.VBROADCASTSS(m, v)
	return quad{v, v, v, v}
}

// splatBits is splat for a constant.
func (e *quadEmitter) splatBits(bits uint32) quad {
	word, low := e.GP32(), e.XMM()
	e.MOVL(operand.U32(bits), word)
	e.VMOVD(word, low)
	return e.splat(low)
}

func (e *quadEmitter) load(src quad) (q quad) {
	for v := range q {
		q[v] = e.vector()
		e.VMOVUPS(src[v], q[v])
	}
	return q
}

func (e *quadEmitter) store(dst, src quad) {
	for v := range dst {
		e.VMOVUPS(src[v], dst[v])
	}
}

// apply emits an instruction of the form dst = a op b, or dst += a * b.
// Only b may be in memory.
func (e *quadEmitter) apply(instruction func(...operand.Op), dst, a, b quad) {
	for v := range dst {
		instruction(b[v], a[v], dst[v])
	}
}

// blend overwrites dst with src in the lanes whose bit is set in the uint64 at mask.
func (e *quadEmitter) blend(dst, src quad, mask operand.Mem) {
	mask = mask.Offset(e.offset / 32)
	if e.bytes == 64 {
		for v := range dst {
			k := e.K()
			e.KMOVW(mask.Offset(2*v), k)
			e.VBLENDMPS(src[v], dst[v], k, dst[v])
		}
		return
	}
	// AVX2 blends on sign bits, so lane i shifts bit i up by 31-i.
	word, shifts, signs := e.GP64(), e.YMM(), e.YMM()
	e.MOVQ(operand.U64(0x18191a1b1c1d1e1f), word)
	e.VMOVQ(word, shifts.AsX())
	e.VPMOVZXBD(shifts.AsX(), shifts)
	for v := range dst {
		e.VPBROADCASTB(mask.Offset(v), signs)
		e.VPSLLVD(shifts, signs, signs)
		e.VBLENDVPS(signs, src[v], dst[v], dst[v])
	}
}

// less sets the bits of mask for the lanes in which a < b.
func (e *quadEmitter) less(mask reg.Register, a, b quad) {
	const lessOrderedQuiet = operand.U8(0x11)
	for v := range a {
		bits := e.GP64()
		if e.bytes == 64 {
			k := e.K()
			e.VCMPPS(lessOrderedQuiet, b[v], a[v], k)
			e.KMOVW(k, bits.As32())
		} else {
			signs := e.YMM()
			e.VCMPPS(lessOrderedQuiet, b[v], a[v], signs)
			e.VMOVMSKPS(signs, bits.As32())
		}
		e.SHLQ(operand.U8((e.offset+v*e.bytes)/4), bits)
		e.ORQ(bits, mask)
	}
}
