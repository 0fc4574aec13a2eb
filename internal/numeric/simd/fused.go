package simd

import "unsafe"

// fusedKernels is one set's version of the kernels that do several operations on
// each lane, or one on several rows. A tile is given by its first row.
type fusedKernels struct {
	scaleRows, normalise, subOuter  func(dst, src, row *Row, n int)
	subScaled, addScaled, mulPacked func(dst, a, b, c *Row, n int)
	centre, roughness, pairs        func(dst, src *Row, n int)
	copyRowsWhere                   func(dst, src *Row, n, stride int, mask uint64)

	least, halving func(dst, src *Row, n int)
	evidence       func(dst, misfits, least, scale *Row, n int)
	trim           func(weights, greatest, share *Row, n int)

	splitFit   func(along, across, energy, z, fit *Row, n int)
	arctangent func(dst, squaredY, x *Row)

	advance    func(search, h, step *Row, n int, live uint64)
	searchStep func(search, h, step *Row, rule *float32, n int, live uint64) uint64

	albedo, albedoGain albedoKernel
	albedoMisfit       func(misfit, overlap, y, a *Row, albedos, constants *float32, bands, count int)

	// pivot is indexed by the number of unknowns, less one.
	pivot [maxUnrolled]func(x, gram, descent, base, work *Row, live uint64) uint64
}

// firstOf returns the first of a tile's rows, and panics if it has fewer than n.
func firstOf(tile []Row, n int) *Row {
	if len(tile) < n {
		panic("simd: a tile has too few rows")
	}
	return unsafe.SliceData(tile)
}
