package main

import "fmt"

func (m *neon) Lanes() int     { return neonLanes }
func (m *neon) Registers() int { return len(vectorBank.numbers) }

func (m *neon) Function(name, params string, body func()) { m.function(name, "("+params+")", body) }

func (m *neon) Arg(name string) greg { return m.move(slot(m.param(name))) }

func (m *neon) Copy(src greg) greg {
	dst := m.general()
	m.emit("MOVD R?, R?", src, dst)
	return dst
}

func (m *neon) LoadInt(pointer greg) greg {
	dst := m.general()
	m.emit("MOVD (R?), R?", pointer, dst)
	return dst
}

func (m *neon) Advance(pointer greg, bytes int) { m.emit(fmt.Sprintf("ADD $%d, R?", bytes), pointer) }

func (m *neon) AdvanceBy(pointer, bytes greg) { m.emit("ADD R?, R?", bytes, pointer) }

func (m *neon) Repeat(count greg, body func()) {
	m.Unless(count, func() { m.countDown("loop", m.Copy(count), body) })
}

func (m *neon) Times(count int, body func()) { m.countDown("loop", m.constant(count), body) }

func (m *neon) countDown(name string, left greg, body func()) {
	m.loop(name, "BNE", func() {
		body()
		m.emit("SUBS $1, R?", left)
	})
}

func (m *neon) Unless(zero greg, body func()) {
	skip := m.label("skip")
	m.emit("CBZ R?, "+skip, zero)
	body()
	m.emit(skip + ":")
}

func (m *neon) Zero() vreg {
	dst := m.Vector()
	m.clear(dst)
	return dst
}

func (m *neon) Load(pointer greg, offset int) vreg {
	dst := m.Vector()
	m.transfer(false, pointer, offset, dst)
	return dst
}

func (m *neon) Broadcast(pointer greg, offset int) vreg {
	if offset != 0 {
		pointer = m.Copy(pointer)
		m.Advance(pointer, offset)
	}
	dst := m.Vector()
	m.emit("VLD1R (R?), [V?.S4]", pointer, dst)
	return dst
}

func (m *neon) Store(pointer greg, offset int, src vreg) { m.transfer(true, pointer, offset, src) }

func (m *neon) Add(dst, a, b vreg)    { m.op(opAdd, dst, a, b) }
func (m *neon) Sub(dst, a, b vreg)    { m.op(opSub, dst, a, b) }
func (m *neon) Mul(dst, a, b vreg)    { m.op(opMul, dst, a, b) }
func (m *neon) Div(dst, a, b vreg)    { m.op(opDiv, dst, a, b) }
func (m *neon) MulAdd(dst, a, b vreg) { m.op(opMulAdd, dst, a, b) }

// FMIN and FMAX would pass on a NaN from either side, and FMINNM and FMAXNM from neither.
func (m *neon) Min(dst, a, b vreg) { m.choose(dst, m.result(opGreater, b, a), a, b) }
func (m *neon) Max(dst, a, b vreg) { m.choose(dst, m.result(opGreater, a, b), a, b) }

func (m *neon) Sqrt(dst, a vreg) { m.encode(0x6ea1f800, "VFSQRT V?.S4, V?.S4", a, dst) }

func (m *neon) Prefetch(pointer, bytes greg) {
	m.emit("PRFM (R?), PLDL1KEEP", m.sum(pointer, bytes, 1))
}

func (m *neon) SubAt(a vreg, pointer, bytes greg) vreg {
	return m.result(opSub, a, m.Load(m.sum(pointer, bytes, 1), 0))
}

func (m *neon) FromInt(dst, a vreg) { m.encode(0x4e21d800, "VSCVTF V?.S4, V?.S4", a, dst) }

func (m *neon) MoveIfLess(dst, src, a, b vreg) { m.WhereLess(a, b)(dst, src) }

func (m *neon) WhereLess(a, b vreg) func(dst, src vreg) {
	mask := m.result(opGreater, b, a)
	return func(dst, src vreg) { m.choose(dst, mask, src, dst) }
}

// AddOuter loads the column four, two or one at a time, never past its end, and
// multiplies by element: six rows cost two loads and no broadcast.
func (m *neon) AddOuter(sums [][]vreg, column greg, row []vreg) {
	type element struct {
		vector vreg
		lane   uint32
	}
	var elements []element
	loads := [...]string{1: "FMOVS", 2: "FMOVD", 4: "FMOVQ"}
	for count := neonLanes; count > 0; count /= 2 {
		for len(elements)+count <= len(sums) {
			v := m.Vector()
			m.emit(fmt.Sprintf("%s %d(R?), F?", loads[count], len(elements)*floatBytes), column, v)
			for lane := range uint32(count) {
				elements = append(elements, element{v, lane})
			}
		}
	}
	for i, e := range elements {
		opcode := 0x4f801000 | e.lane&1<<21 | e.lane>>1<<11
		for j, sum := range sums[i] {
			m.encode(opcode, fmt.Sprintf("VFMLA V?.S[%d], V?.S4, V?.S4", e.lane), e.vector, row[j], sum)
		}
	}
}
