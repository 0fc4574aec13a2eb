package main

func init() {
	families["albedo"] = onMaskMachines(func(m maskMachine) {
		emitToAlbedo(wideFormula(m))
		emitAlbedoGain(narrowFormula(m))
		emitAlbedoMisfit(wideFormula(m))
	})
}

// emitToAlbedo follows Scattering.Albedo of package simd.
func emitToAlbedo(f *formula) {
	f.mapRows("albedo", func(constants greg) func(term) term {
		one, s, p, zero := f.element(constants, 0), f.element(constants, 1), f.element(constants, 2), f.uniform(f.Zero())
		// The discriminant is 1 + (linear + square r) r, and the tangent at 0 has the slope Q(1).
		linear, square := f.uniform(f.sub(p, one)[0]), f.uniform(f.sub(f.mul(s, s), p)[0])
		slope := f.uniform(f.add(f.add(one, p), f.add(s, s))[0])
		return func(r term) term {
			held := f.min(f.max(r, zero), one)
			root := f.sqrt(f.addProduct(f.clone(one), f.addProduct(f.clone(linear), square, held), held))
			g := f.div(f.sub(one, held), f.addProduct(root, s, held))
			return f.addProduct(f.subProduct(f.clone(one), g, g), slope, f.min(zero, r))
		}
	})
}

// emitAlbedoMisfit follows Scattering.Misfit of package simd.
func emitAlbedoMisfit(f *formula) {
	f.Function("albedoMisfit", "misfit, overlap, y, a *[64]float32, albedos, constants *float32, bands, count int", func() {
		constants, count := f.Arg("constants"), f.Arg("count")
		one, s, p := f.element(constants, 0), f.element(constants, 1), f.element(constants, 2)
		twiceS, zero := f.uniform(f.add(s, s)[0]), f.uniform(f.Zero())
		f.across(func() {
			y, albedos, misfit, overlap := f.tile("y"), f.Arg("albedos"), f.zeros(), f.zeros()
			f.down(f.Arg("bands"), func() {
				a, w := f.tile("a"), f.zeros()
				f.down(count, func() {
					f.addProduct(w, f.element(albedos, 0), f.load(a, 0))
					f.Advance(albedos, floatBytes)
				}, a)
				g := f.sqrt(f.min(one, f.max(zero, f.sub(one, w))))
				q := f.addProduct(f.clone(one), f.addProduct(f.clone(twiceS), p, g), g)
				pixel := f.load(y, 0)
				rest := f.sub(pixel, f.div(w, q))
				f.addProduct(misfit, rest, rest)
				f.addProduct(overlap, rest, pixel)
			}, y)
			f.store(f.tile("misfit"), 0, misfit)
			f.store(f.tile("overlap"), 0, overlap)
		})
	})
}

// emitAlbedoGain follows Scattering.Gain of package simd.
func emitAlbedoGain(f *formula) {
	f.mapRows("albedoGain", func(constants greg) func(term) term {
		one, s, p, zero := f.element(constants, 0), f.element(constants, 1), f.element(constants, 2), f.zeros()
		return func(w term) term {
			w = f.max(zero, f.min(one, w))
			g := f.sqrt(f.sub(one, w))
			half := f.addProduct(f.clone(s), p, g) // of the derivative of Q
			q := f.addProduct(f.clone(one), f.add(half, s), g)
			gq := f.mul(g, q)
			slope := f.div(f.mul(gq, q), f.addProduct(gq, w, half))
			return f.mul(slope, slope)
		}
	})
}

// mapRows writes a kernel that stores a function of each value of src. Prepare
// loads the constants, and returns that function.
func (f *formula) mapRows(name string, prepare func(constants greg) func(term) term) {
	f.Function(name, "dst, src, constants *float32, rows int", func() {
		dst, src, function := f.Arg("dst"), f.Arg("src"), prepare(f.Arg("constants"))
		f.Repeat(f.Arg("rows"), func() {
			f.Times(tileWidth/(f.vectors*f.Lanes()), func() {
				f.store(dst, 0, function(f.load(src, 0)))
				f.Advance(dst, f.place(0, f.vectors))
				f.Advance(src, f.place(0, f.vectors))
			})
		})
	})
}
