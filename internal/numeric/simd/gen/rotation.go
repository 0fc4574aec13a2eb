package main

import "slices"

// rotationHeight is the rows of a panel, as package simd defines it.
const rotationHeight = 4

const intBytes = 8

func init() {
	families["rotation"] = onEveryPairMachine(func(m pairMachine) {
		emitPackPairs(m)
		emitRotate(m.(countingMachine))
	})
}

// A countingMachine can also read a count from memory.
type countingMachine interface {
	pairMachine
	Count(pointer greg) greg
}

func (m *x86) Count(pointer greg) greg {
	dst := m.general()
	m.ctx.MOVQ(m.at(pointer, 0), m.g[dst])
	return dst
}

func (m *neon) Count(pointer greg) greg {
	dst := m.general()
	m.emit("MOVD (R?), R?", pointer, dst)
	return dst
}

// emitPackPairs scales two rows at a time, and rounds them into one.
func emitPackPairs(m pairMachine) {
	s := newStrip(m)
	s.Function("packPairs", "dst, src, gain *[64]float32, rounder *float32, pairs int", func() {
		dst, src, gain := s.Arg("dst"), s.Arg("src"), s.Arg("gain")
		rounder, pack := s.Arg("rounder"), m.Packer()
		s.across(func() {
			in, gains := s.Copy(src), s.loadRow(gain)
			s.down(dst, s.Arg("pairs"), func(out greg) {
				for i, factor := range gains {
					low := s.Load(in, s.offset(i))
					pack(low, s.Load(in, tileStride+s.offset(i)), factor, rounder)
					s.Store(out, s.offset(i), low)
				}
				s.Advance(in, 2*tileStride)
			})
		}, dst, src, gain)
	})
}

// emitRotate multiplies a mixed tile by panels of different lengths, and stores the squares.
func emitRotate(m countingMachine) {
	const params = "dst, exact, pairs *[64]float32, floats *float32, columns *int16, counts *int, panels, exactRows int"
	s := newStrip(m)
	s.Function("rotate", params, func() {
		dst, exact, pairs := s.Arg("dst"), s.Arg("exact"), s.Arg("pairs")
		s.across(func() {
			out, floats, columns, counts := s.Copy(dst), s.Arg("floats"), s.Arg("columns"), s.Arg("counts")
			s.Repeat(s.Arg("panels"), func() {
				addPairs, sums := m.PairAdder(), make([][]vreg, rotationHeight)
				for i := range sums {
					sums[i] = s.zeros()
				}
				s.down(pairs, m.Count(counts), func(row greg) {
					addPairs(sums, columns, s.loadRow(row))
					s.Advance(columns, rotationHeight*floatBytes)
				})
				for _, sum := range slices.Concat(sums...) {
					m.FromInt(sum, sum)
				}
				s.down(exact, s.Arg("exactRows"), func(row greg) {
					s.AddOuter(sums, floats, s.loadRow(row))
					s.Advance(floats, rotationHeight*floatBytes)
				})
				for _, row := range sums {
					for _, sum := range row {
						s.Mul(sum, sum, sum)
					}
					s.storeRow(out, row)
					s.Advance(out, tileStride)
				}
				s.Advance(counts, intBytes)
			})
		}, dst, exact, pairs)
	})
}
