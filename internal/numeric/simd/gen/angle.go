package main

import "math"

func init() {
	families["angle"] = onMaskMachines(func(m maskMachine) {
		emitSplitFit(wideFormula(m))
		emitArctangent(narrowFormula(m))
	})
}

// emitSplitFit follows SplitFit of package simd.
func emitSplitFit(f *formula) {
	f.rowKernel("splitFit", "along, across, energy, z, fit", func(n greg) {
		z, fit, inside, along := f.tile("z"), f.tile("fit"), f.zeros(), f.zeros()
		f.down(n, func() {
			coordinate := f.load(z, 0)
			f.addProduct(inside, coordinate, coordinate)
			f.addProduct(along, coordinate, f.load(fit, 0))
		}, z, fit)
		energy := f.load(f.tile("energy"), 0)
		along = f.div(along, energy)
		f.store(f.tile("along"), 0, along)
		across := f.mul(f.max(f.sub(energy, inside), f.zeros()), f.mul(along, along))
		z, fit = f.tile("z"), f.tile("fit")
		f.down(n, func() {
			rest := f.subProduct(f.load(fit, 0), along, f.load(z, 0))
			f.addProduct(across, rest, rest)
		}, z, fit)
		f.store(f.tile("across"), 0, f.div(across, energy))
	})
}

// emitArctangent follows Arctangent of package simd.
func emitArctangent(f *formula) {
	f.Function("arctangent", "dst, squaredY, x *[64]float32", func() {
		f.across(func() {
			square, signed := f.load(f.tile("squaredY"), 0), f.load(f.tile("x"), 0)
			x := f.abs(signed)
			for range 2 {
				x = f.add(x, f.sqrt(f.addProduct(f.clone(square), x, x)))
			}
			ratio := f.div(f.sqrt(square), x)
			power, sum := f.mul(ratio, ratio), f.number(4.0/13)
			for k := float32(11); k > 0; k -= 2 {
				sum = f.subProduct(f.number(4/k), sum, power)
			}
			angle := f.mul(sum, ratio)
			f.store(f.tile("dst"), 0, f.setIfLess(angle, f.sub(f.number(math.Pi), angle), signed, f.zeros()))
		})
	})
}
