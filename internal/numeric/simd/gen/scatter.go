package main

func init() { families["scatter"] = onMaskMachines(emitAlbedoMisfit) }

// emitAlbedoMisfit follows Scattering.Misfit of package simd.
func emitAlbedoMisfit(m maskMachine) {
	f := wideFormula(m)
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
