package main

import "math"

// As package simd defines them.
const leastRatio, farthestCost = 1e-4, 12

func init() {
	families["evidence"] = onMaskMachines(func(m maskMachine) {
		emitLeastRow(wideFormula(m))
		emitEvidence(wideFormula(m))
		emitTrim(wideFormula(m))
		emitHalving(wideFormula(m))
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

// emitHalving finds the least cost in dst.
func emitHalving(f *formula) {
	f.rowKernel("halving", "dst, costs", func(n greg) {
		dst, costs := f.tile("dst"), f.tile("costs")
		sum, total, index := f.zeros(), f.zeros(), f.Zero()
		f.down(n, func() {
			farthest := f.number(farthestCost)
			gap := f.min(f.sub(f.load(costs, 0), f.load(dst, 0)), farthest)
			weight := f.decay(gap)
			weight = f.setIfLess(f.zeros(), weight, gap, farthest)
			f.addProduct(sum, weight, f.uniform(index))
			f.into(f.Add, total, total, weight)
			f.Add(index, index, f.Literal(1))
		}, costs)
		f.store(dst, 0, f.decay(f.mul(f.div(sum, total), f.number(math.Ln2))))
	})
}

// decay returns exp(-x) for x from 0 to 22, as the 64th power of the series for exp(-x/64).
func (f *formula) decay(x term) term {
	const squarings, degree = 6, 6
	coefficient := func(k int) term {
		return f.clone(f.number(float32(math.Pow(-1.0/(1<<squarings), float64(k)) / math.Gamma(float64(k+1)))))
	}
	power := coefficient(degree)
	for k := degree - 1; k >= 0; k-- {
		power = f.addProduct(coefficient(k), power, x)
	}
	for range squarings {
		power = f.mul(power, power)
	}
	return power
}
