package main

import (
	"math/bits"

	"github.com/mmcloughlin/avo/build"
)

// The shape of a tile, as package simd defines it.
const (
	tileWidth  = 64
	floatBytes = 4
	tileStride = tileWidth * floatBytes
)

func log2(powerOfTwo int) int { return bits.TrailingZeros(uint(powerOfTwo)) }

// A vreg is a vector of float32; a greg is a pointer or a count.
type (
	vreg int
	greg int
)

// A machine emits the instructions of one kernel set, so that a kernel is
// written once for all sets. Destinations come first, offsets are in bytes,
// and nothing is spilled: a kernel must fit in Registers.
type machine interface {
	Lanes() int
	Registers() int

	// Function emits a function whose name ends in that of the set. Its
	// parameters, given in Go syntax, are pointers and ints.
	Function(name, params string, body func())
	Arg(name string) greg
	Copy(src greg) greg
	LoadInt(pointer greg) greg
	Advance(pointer greg, bytes int)
	AdvanceBy(pointer, bytes greg)
	// Repeat runs body count times, perhaps none, and leaves count alone.
	Repeat(count greg, body func())
	Times(count int, body func())
	Unless(zero greg, body func())

	Vector() vreg
	Zero() vreg
	Load(pointer greg, offset int) vreg
	Broadcast(pointer greg, offset int) vreg
	Store(pointer greg, offset int, src vreg)
	// Prefetch asks for the cache line so many bytes past a pointer, and never faults.
	Prefetch(pointer, bytes greg)
	// SubAt returns a less the vector so many bytes past a pointer.
	SubAt(a vreg, pointer, bytes greg) vreg
	Add(dst, a, b vreg)
	Sub(dst, a, b vreg)
	Mul(dst, a, b vreg)
	Div(dst, a, b vreg)
	Sqrt(dst, a vreg)
	// FromInt reads the bits of a as signed integers.
	FromInt(dst, a vreg)
	// Min and Max give b where either is NaN.
	Min(dst, a, b vreg)
	Max(dst, a, b vreg)
	// MulAdd adds a times b to dst, with one rounding.
	MulAdd(dst, a, b vreg)
	// AddOuter adds float i at column times row[j] to sums[i][j], as MulAdd does.
	AddOuter(sums [][]vreg, column greg, row []vreg)
	// MoveIfLess copies src to dst in the lanes where a < b.
	MoveIfLess(dst, src, a, b vreg)
	// WhereLess is MoveIfLess for several moves under one comparison.
	WhereLess(a, b vreg) (move func(dst, src vreg))
}

// onEveryMachine makes a family of kernels that are written against machine.
func onEveryMachine(emit func(machine)) family {
	return family{
		amd64: func(ctx *build.Context) {
			emit(&x86{ctx: ctx})
			emit(&x86{ctx: ctx, wide: true})
		},
		arm64: func(m *neon) { emit(m) },
	}
}

// A strip is as many neighbouring vectors of a row as a kernel holds at once.
type strip struct {
	machine
	vectors int
}

// newStrip gives each row an eighth of the registers.
func newStrip(m machine) strip { return strip{m, m.Registers() / 8} }

// across runs body for each strip of a tile, moving the tile pointers along.
func (s strip) across(body func(), tiles ...greg) {
	s.Times(tileWidth/(s.vectors*s.Lanes()), func() {
		body()
		for _, tile := range tiles {
			s.Advance(tile, s.offset(s.vectors))
		}
	})
}

func (s strip) offset(vector int) int { return vector * s.Lanes() * floatBytes }

// each collects a register for each vector of the strip.
func (s strip) each(get func(offset int) vreg) []vreg {
	regs := make([]vreg, s.vectors)
	for i := range regs {
		regs[i] = get(s.offset(i))
	}
	return regs
}

func (s strip) zeros() []vreg { return s.each(func(int) vreg { return s.Zero() }) }

func (s strip) loadRow(row greg) []vreg {
	return s.each(func(offset int) vreg { return s.Load(row, offset) })
}

func (s strip) storeRow(row greg, regs []vreg) {
	for i, v := range regs {
		s.Store(row, s.offset(i), v)
	}
}
