// Package simd holds the float32 vector kernels of the per-pixel path.
//
// Matrices are row-major and their columns are pixels, so that the lanes of a
// vector are neighbouring pixels. Lanes never mix: a pixel's result does not
// depend on its column or on its neighbours. Each kernel is defined by a plain
// Go loop, which is also its fallback; the assembly comes from the generator in
// the gen folder, a module of its own.
package simd

// Lanes is the multiple to which every kernel's column count is padded.
const Lanes = 16

// Pad rounds a pixel count up to a multiple of Lanes.
func Pad(pixels int) int { return (pixels + Lanes - 1) / Lanes * Lanes }
