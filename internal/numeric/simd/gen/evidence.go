package main

import "math"

// leastRatio is as package simd defines it.
const leastRatio = 1e-4

func init() {
	families["evidence"] = onMaskMachines(func(m maskMachine) {
		emitLeastRow(wideFormula(m))
		emitEvidence(wideFormula(m))
		emitTrim(wideFormula(m))
	})
}

func emitLeastRow(f *formula) {
	f.rowKernel("leastRow", "dst, src", func(n greg) {
		src, least := f.tile("src"), f.clone(f.number(float32(math.Inf(1))))
		f.down(n, func() { f.into(f.Min, least, f.load(src, 0), least) }, src)
		f.store(f.tile("dst"), 0, least)
	})
}

func emitEvidence(f *formula) {
	f.rowKernel("evidence", "dst, misfits, least, scale", func(n greg) {
		dst, misfits := f.tile("dst"), f.tile("misfits")
		least, scale, floor := f.load(f.tile("least"), 0), f.load(f.tile("scale"), 0), f.number(leastRatio)
		f.down(n, func() {
			ratio := f.div(scale, f.add(f.sub(f.load(misfits, 0), least), scale))
			ratio = f.setIfLess(f.zeros(), ratio, floor, ratio)
			square := f.mul(ratio, ratio)
			f.store(dst, 0, f.mul(square, square))
		}, dst, misfits)
	})
}

func emitTrim(f *formula) {
	f.rowKernel("trim", "weights, greatest, share", func(n greg) {
		weights, greatest := f.tile("weights"), f.zeros()
		f.down(n, func() { f.into(f.Max, greatest, f.load(weights, 0), greatest) }, weights)
		cut, zero := f.mul(greatest, f.load(f.tile("share"), 0)), f.uniform(f.Zero())
		f.store(f.tile("greatest"), 0, f.sub(greatest, cut))
		weights = f.tile("weights")
		f.down(n, func() { f.store(weights, 0, f.max(f.sub(f.load(weights, 0), cut), zero)) }, weights)
	})
}
