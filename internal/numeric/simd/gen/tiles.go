package main

func init() {
	families["tiles"] = onMaskMachines(func(m maskMachine) {
		for _, emit := range []func(*formula){
			emitScaleRows, emitSubScaled, emitAddScaled, emitNormalise, emitCentre, emitCopyRowsWhere, emitRoughness,
			emitPairs, emitSubOuter, emitMulPacked,
		} {
			emit(wideFormula(m))
		}
	})
}

// rowKernel writes a kernel of tiles.go or packed.go of package simd, on tiles of n rows.
func (f *formula) rowKernel(name, tiles string, body func(n greg)) {
	f.Function(name, tiles+" *[64]float32, n int", func() {
		n := f.Arg("n")
		f.across(func() { body(n) })
	})
}

func emitScaleRows(f *formula) {
	f.rowKernel("scaleRows", "dst, src, factor", func(n greg) {
		dst, src, factor := f.tile("dst"), f.tile("src"), f.load(f.tile("factor"), 0)
		f.down(n, func() { f.store(dst, 0, f.mul(f.load(src, 0), factor)) }, dst, src)
	})
}

func emitSubScaled(f *formula) { emitScaledSum(f, "subScaled", f.subProduct) }
func emitAddScaled(f *formula) { emitScaledSum(f, "addScaled", f.addProduct) }

func emitScaledSum(f *formula, name string, op func(dst, a, b term) term) {
	f.rowKernel(name, "dst, from, src, factor", func(n greg) {
		dst, from, src, factor := f.tile("dst"), f.tile("from"), f.tile("src"), f.load(f.tile("factor"), 0)
		f.down(n, func() { f.store(dst, 0, op(f.load(from, 0), f.load(src, 0), factor)) }, dst, from, src)
	})
}

func emitNormalise(f *formula) {
	f.rowKernel("normalise", "dst, src, sum", func(n greg) {
		src, sum := f.tile("src"), f.zeros()
		f.down(n, func() { f.into(f.Add, sum, sum, f.load(src, 0)) }, src)
		f.store(f.tile("sum"), 0, sum)
		dst, src := f.tile("dst"), f.tile("src")
		f.down(n, func() { f.store(dst, 0, f.div(f.load(src, 0), sum)) }, dst, src)
	})
}

func emitCentre(f *formula) {
	f.rowKernel("centre", "dst, weights", func(n greg) {
		dst, weights, mean := f.tile("dst"), f.tile("weights"), f.zeros()
		f.down(n, func() { f.addProduct(mean, f.load(dst, 0), f.load(weights, 0)) }, dst, weights)
		dst = f.tile("dst")
		f.down(n, func() { f.store(dst, 0, f.sub(f.load(dst, 0), mean)) }, dst)
	})
}

func emitCopyRowsWhere(f *formula) {
	f.Function("copyRowsWhere", "dst, src *[64]float32, n, stride int, mask uint64", func() {
		n, stride, mask := f.Arg("n"), f.Arg("stride"), f.Arg("mask")
		f.across(func() {
			flags := f.each(func(int) vreg {
				defer f.nextLanes(mask)
				return f.LaneFlags(mask)
			})
			dst, src := f.tile("dst"), f.tile("src")
			f.down(n, func() {
				f.store(dst, 0, f.setIf(f.load(dst, 0), f.load(src, 0), flags))
				f.AdvanceBy(src, stride)
			}, dst)
		})
	})
}

func emitRoughness(f *formula) {
	f.rowKernel("roughness", "dst, src", func(n greg) {
		src, sum := f.tile("src"), f.zeros()
		slope := f.sub(f.load(src, 1), f.load(src, 0))
		f.down(n, func() {
			next := f.sub(f.load(src, 2), f.load(src, 1))
			bend := f.sub(next, slope)
			f.addProduct(sum, bend, bend)
			f.into(f.Max, slope, next, next)
		}, src)
		f.store(f.tile("dst"), 0, sum)
	})
}

// columns runs body for each column of a packed matrix, given its number of entries above the diagonal.
func (f *formula) columns(n greg, body func(above greg), tiles ...greg) {
	above := f.Integer(0)
	f.down(n, func() {
		body(above)
		f.Advance(above, 1)
	}, tiles...)
}

func emitPairs(f *formula) {
	f.rowKernel("pairs", "dst, a", func(n greg) {
		dst, right := f.tile("dst"), f.tile("a")
		f.columns(n, func(above greg) {
			left, factor := f.tile("a"), f.load(right, 0)
			f.down(above, func() { f.store(dst, 0, f.mul(f.load(left, 0), factor)) }, dst, left)
			f.store(dst, 0, f.mul(factor, factor))
		}, dst, right)
	})
}

func emitSubOuter(f *formula) {
	f.rowKernel("subOuter", "dst, a, factor", func(n greg) {
		dst, right, scale := f.tile("dst"), f.tile("a"), f.load(f.tile("factor"), 0)
		f.columns(n, func(above greg) {
			left, factor := f.tile("a"), f.mul(f.load(right, 0), scale)
			entry := func() { f.store(dst, 0, f.subProduct(f.load(dst, 0), f.load(left, 0), factor)) }
			f.down(above, entry, dst, left)
			entry()
		}, dst, right)
	})
}

func emitMulPacked(f *formula) {
	f.rowKernel("mulPacked", "dst, matrix, from, x", func(n greg) {
		matrix, from := f.tile("matrix"), f.tile("from")
		own := f.tile("x")
		f.columns(n, func(above greg) {
			dst, x, factor, sum := f.tile("dst"), f.tile("x"), f.load(own, 0), f.load(from, 0)
			f.down(above, func() {
				entry := f.load(matrix, 0)
				f.addProduct(sum, entry, f.load(x, 0))
				f.store(dst, 0, f.addProduct(f.load(dst, 0), entry, factor))
			}, dst, x, matrix)
			f.store(dst, 0, f.addProduct(sum, f.load(matrix, 0), factor))
		}, matrix, from, own)
	})
}
