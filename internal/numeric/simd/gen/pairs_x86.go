package main

import "github.com/mmcloughlin/avo/operand"

// Packer puts a lane's pair in its two halves. Adding the rounder leaves the
// nearest integer in a float's low bits.
func (m *x86) Packer() func(low, high, scale vreg, rounder greg) {
	blend := func(dst, src vreg) { m.ctx.VPBLENDW(operand.U8(0xaa), m.v[src], m.v[dst], m.v[dst]) }
	if m.wide {
		bits, upper := m.ctx.GP32(), m.ctx.K()
		m.ctx.MOVL(operand.U32(0xaaaaaaaa), bits)
		m.ctx.KMOVD(bits, upper)
		blend = func(dst, src vreg) { m.ctx.VPBLENDMW(m.v[src], m.v[dst], upper, m.v[dst]) }
	}
	return func(low, high, scale vreg, rounder greg) {
		offset := m.Broadcast(rounder, 0)
		m.ctx.VFMADD213PS(m.v[offset], m.v[scale], m.v[low])
		m.ctx.VFMADD213PS(m.v[offset], m.v[scale], m.v[high])
		m.ctx.VPSLLD(operand.U8(16), m.v[high], m.v[high])
		blend(low, high)
	}
}

// PairAdder needs VNNI with AVX-512.
func (m *x86) PairAdder() func(sums [][]vreg, column greg, row []vreg) {
	return func(sums [][]vreg, column greg, row []vreg) {
		for i := range sums {
			coefficients := m.Broadcast(column, i*floatBytes)
			for j, sum := range sums[i] {
				if m.wide {
					m.ctx.VPDPWSSD(m.v[row[j]], m.v[coefficients], m.v[sum])
					continue
				}
				product := m.ctx.YMM()
				m.ctx.VPMADDWD(m.v[row[j]], m.v[coefficients], product)
				m.ctx.VPADDD(product, m.v[sum], m.v[sum])
			}
		}
	}
}
