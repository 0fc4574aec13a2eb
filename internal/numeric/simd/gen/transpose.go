package main

import "github.com/mmcloughlin/avo/build"

func init() {
	families["transpose"] = family{
		amd64: func(ctx *build.Context) { emitTranspose(&x86{ctx: ctx}) },
		arm64: func(m *neon) { emitTranspose(m) },
	}
}

// A zipper also works on vectors of four values. Memory limits a transposition,
// so wider ones would gain little, and AVX-512 uses the kernel of AVX2.
type zipper interface {
	machine
	loadFour(pointer greg) vreg
	storeFour(pointer greg, src vreg)
	// zip returns a0 b0 a1 b1, and a2 b2 a3 b3.
	zip(a, b vreg) (low, high vreg)
}

// emitTranspose writes the kernel that transpose of package simd defines. The stride is in bytes.
func emitTranspose(m zipper) {
	m.Function("transpose", "dst, a, b, c, d *float32, stride, blocks int", func() {
		dst, stride := m.Arg("dst"), m.Arg("stride")
		sources := []greg{m.Arg("a"), m.Arg("b"), m.Arg("c"), m.Arg("d")}
		m.Repeat(m.Arg("blocks"), func() {
			var block [4]vreg
			for i, source := range sources {
				block[i] = m.loadFour(source)
				m.Advance(source, 4*floatBytes)
			}
			for range 2 {
				var zipped [4]vreg
				zipped[0], zipped[1] = m.zip(block[0], block[2])
				zipped[2], zipped[3] = m.zip(block[1], block[3])
				block = zipped
			}
			for _, v := range block {
				m.storeFour(dst, v)
				m.AdvanceBy(dst, stride)
			}
		})
	})
}

func (m *x86) four() vreg {
	m.v = append(m.v, m.ctx.XMM())
	return vreg(len(m.v) - 1)
}

func (m *x86) loadFour(pointer greg) vreg {
	dst := m.four()
	m.ctx.VMOVUPS(m.at(pointer, 0), m.v[dst])
	return dst
}

func (m *x86) storeFour(pointer greg, src vreg) { m.Store(pointer, 0, src) }

func (m *x86) zip(a, b vreg) (low, high vreg) {
	low, high = m.four(), m.four()
	m.ctx.VUNPCKLPS(m.v[b], m.v[a], m.v[low])
	m.ctx.VUNPCKHPS(m.v[b], m.v[a], m.v[high])
	return low, high
}

func (m *neon) loadFour(pointer greg) vreg { return m.Load(pointer, 0) }

func (m *neon) storeFour(pointer greg, src vreg) { m.Store(pointer, 0, src) }

func (m *neon) zip(a, b vreg) (low, high vreg) {
	return m.result(vectorOp{"VZIP1", "S4", 0}, a, b), m.result(vectorOp{"VZIP2", "S4", 0}, a, b)
}
