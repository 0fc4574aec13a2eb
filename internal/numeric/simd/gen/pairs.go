package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
)

func init() {
	families["pairs"] = onEveryPairMachine(func(m pairMachine) {
		for height := 1; height <= maxPanelHeight; height++ {
			emitPairPanels(m, height)
		}
	})
}

// A pairMachine also works on 16-bit integers, two to a lane. Only its own
// methods know how a vector's pairs are arranged.
type pairMachine interface {
	machine
	// Packer returns a function that scales and rounds two vectors, and leaves
	// their pairs in the first. Rounder points to the float 1.5 x 2^23.
	Packer() func(low, high, scale vreg, rounder greg)
	// PairAdder returns AddOuter for pairs, with sums of 32-bit integers.
	// It must be called before those sums are made.
	PairAdder() func(sums [][]vreg, column greg, row []vreg)
}

func onEveryPairMachine(emit func(pairMachine)) family {
	return family{
		amd64: func(ctx *build.Context) {
			emit(&x86{ctx: ctx})
			emit(&x86{ctx: ctx, wide: true})
		},
		arm64: func(m *neon) { emit(m) },
	}
}

// emitPairPanels multiplies packed rows by a run of panels of one height. It
// scales each sum by its lane's step and its row's gain.
func emitPairPanels(m pairMachine, height int) {
	const params = "dst, src, step *[64]float32, data *int16, gains *float32, panels, pairs int"
	s := newStrip(m)
	s.Function(fmt.Sprint("mulPairs", height), params, func() {
		dst, src, step, pairs := s.Arg("dst"), s.Arg("src"), s.Arg("step"), s.Arg("pairs")
		s.across(func() {
			out, data, gains := s.Copy(dst), s.Arg("data"), s.Arg("gains")
			s.Repeat(s.Arg("panels"), func() {
				addPairs, sums := m.PairAdder(), make([][]vreg, height)
				for i := range sums {
					sums[i] = s.zeros()
				}
				s.down(src, pairs, func(row greg) {
					addPairs(sums, data, s.loadRow(row))
					s.Advance(data, height*floatBytes)
				})
				steps := s.loadRow(step)
				for _, row := range sums {
					gain := s.Broadcast(gains, 0)
					for i, sum := range row {
						s.FromInt(sum, sum)
						s.Mul(sum, sum, steps[i])
						s.Mul(sum, sum, gain)
					}
					s.storeRow(out, row)
					s.Advance(out, tileStride)
					s.Advance(gains, floatBytes)
				}
			})
		}, dst, src, step)
	})
}
