package simd

// Misfit compares the tile y with the reflectance of a mixture of albedos, which come
// band after band, one for each row of the abundances a. With e the difference, it
// sets misfit to |e|² and overlap to y'e.
func (h *Scattering) Misfit(misfit, overlap *Row, y, a []Row, albedos []float32) {
	count := len(a)
	bands := len(albedos) / count
	if k := activeFused(); k != nil {
		k.albedoMisfit(misfit, overlap, firstOf(y, bands), &a[0], &albedos[0], &h.one, bands, count)
		return
	}
	clear(misfit[:])
	clear(overlap[:])
	for band := range bands {
		var mixture Row
		combineRows(&mixture, a, albedos[band*count:], 1)
		for p, w := range &mixture {
			rest := y[band][p] - w/h.quadratic(sqrt32(1-max(0, min(w, 1))))
			misfit[p] += rest * rest
			overlap[p] += rest * y[band][p]
		}
	}
}
