package main

import "github.com/mmcloughlin/avo/build"

// A maskMachine also works with masks, which have a bit for each column of a
// tile. The lowest bits of a mask stand for the lanes of the vector in hand.
type maskMachine interface {
	machine

	// MaskFunction is Function for a kernel that returns a mask.
	MaskFunction(name, params string, body func() greg)
	Integer(value int) greg
	Literal(value float32) vreg
	Duplicate(src vreg) vreg
	// SubProduct subtracts a times b from dst, with one rounding.
	SubProduct(dst, a, b vreg)

	// LaneFlags is positive in the lanes of the mask, and zero in the others.
	LaneFlags(mask greg) vreg
	// KeepIfLess removes the lanes from the mask in which a < b does not hold.
	KeepIfLess(mask greg, a, b vreg)
	// IfAnyLane runs body if any of so many of the mask's lowest bits is set.
	IfAnyLane(mask greg, lanes int, body func())
	// Rotate moves the mask's bits down by so many lanes, the lowest to the top.
	Rotate(mask greg, lanes int)
}

// onMaskMachines makes a family of kernels that are written against maskMachine.
func onMaskMachines(emit func(maskMachine)) family {
	return family{
		amd64: func(ctx *build.Context) {
			literals := literalPool{}
			emit(&maskX86{&x86{ctx: ctx}, literals})
			emit(&maskX86{&x86{ctx: ctx, wide: true}, literals})
		},
		arm64: func(m *neon) { emit(maskNeon{m}) },
	}
}

// A term is one quantity, in a register for each vector of a strip.
type term = []vreg

// A formula writes a kernel as arithmetic on terms. Each operation returns a new
// term, but for those that name a destination.
type formula struct {
	maskMachine
	vectors int
	column  greg // the strip's distance in bytes from the start of a row
}

// narrowFormula holds one vector of each term, and so has room for many terms.
func narrowFormula(m maskMachine) *formula { return &formula{maskMachine: m, vectors: 1} }

// wideFormula has room for eight terms, and spends less on its loops.
func wideFormula(m maskMachine) *formula { return &formula{maskMachine: m, vectors: m.Registers() / 8} }

// across runs body for each strip of a tile.
func (f *formula) across(body func()) {
	f.column = f.Integer(0)
	f.Times(tileWidth/(f.vectors*f.Lanes()), func() {
		body()
		f.Advance(f.column, f.vectors*f.Lanes()*floatBytes)
	})
}

// acrossLive is across for a narrow formula, and passes over vectors with no lane in the mask.
func (f *formula) acrossLive(mask greg, body func()) {
	f.across(func() {
		f.IfAnyLane(mask, f.Lanes(), body)
		f.nextLanes(mask)
	})
}

// nextLanes moves a mask on to the next vector. A whole row restores it.
func (f *formula) nextLanes(mask greg) { f.Rotate(mask, f.Lanes()) }

// tile returns a new pointer to the strip in the first row of an argument.
func (f *formula) tile(name string) greg {
	pointer := f.Arg(name)
	f.AdvanceBy(pointer, f.column)
	return pointer
}

// down runs body count times, and moves the tiles on by a row after each.
func (f *formula) down(count greg, body func(), tiles ...greg) {
	f.Repeat(count, func() {
		body()
		for _, tile := range tiles {
			f.Advance(tile, tileStride)
		}
	})
}

func (f *formula) each(get func(vector int) vreg) term {
	result := make(term, f.vectors)
	for v := range result {
		result[v] = get(v)
	}
	return result
}

func (f *formula) place(row, vector int) int { return row*tileStride + vector*f.Lanes()*floatBytes }

func (f *formula) load(tile greg, row int) term {
	return f.each(func(v int) vreg { return f.Load(tile, f.place(row, v)) })
}

func (f *formula) store(tile greg, row int, src term) {
	for v := range src {
		f.Store(tile, f.place(row, v), src[v])
	}
}

func (f *formula) zeros() term { return f.each(func(int) vreg { return f.Zero() }) }

// uniform returns a term of one register, which cannot be a destination.
func (f *formula) uniform(src vreg) term { return f.each(func(int) vreg { return src }) }

func (f *formula) number(value float32) term { return f.uniform(f.Literal(value)) }

// element returns a float32 of an array or a struct.
func (f *formula) element(floats greg, index int) term {
	return f.uniform(f.Broadcast(floats, index*floatBytes))
}

func (f *formula) clone(src term) term {
	return f.each(func(v int) vreg { return f.Duplicate(src[v]) })
}

func (f *formula) binary(op func(dst, a, b vreg), a, b term) term {
	return f.each(func(v int) vreg {
		dst := f.Vector()
		op(dst, a[v], b[v])
		return dst
	})
}

func (f *formula) add(a, b term) term { return f.binary(f.Add, a, b) }
func (f *formula) sub(a, b term) term { return f.binary(f.Sub, a, b) }
func (f *formula) mul(a, b term) term { return f.binary(f.Mul, a, b) }
func (f *formula) div(a, b term) term { return f.binary(f.Div, a, b) }
func (f *formula) min(a, b term) term { return f.binary(f.Min, a, b) }
func (f *formula) max(a, b term) term { return f.binary(f.Max, a, b) }

func (f *formula) sqrt(a term) term { return f.binary(func(dst, a, _ vreg) { f.Sqrt(dst, a) }, a, a) }

func (f *formula) abs(a term) term { return f.max(f.sub(f.zeros(), a), a) }

// into applies op with the destination dst, which it returns.
func (f *formula) into(op func(dst, a, b vreg), dst, a, b term) term {
	for v := range dst {
		op(dst[v], a[v], b[v])
	}
	return dst
}

func (f *formula) addProduct(dst, a, b term) term { return f.into(f.MulAdd, dst, a, b) }
func (f *formula) subProduct(dst, a, b term) term { return f.into(f.SubProduct, dst, a, b) }

// setIfLess copies src to dst where a < b, and returns dst.
func (f *formula) setIfLess(dst, src, a, b term) term {
	for v := range dst {
		f.MoveIfLess(dst[v], src[v], a[v], b[v])
	}
	return dst
}

// setIf copies src to dst where the flags are positive, and returns dst.
func (f *formula) setIf(dst, src, flags term) term {
	return f.setIfLess(dst, src, f.uniform(f.Zero()), flags)
}
