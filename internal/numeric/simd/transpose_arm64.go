package simd

// transposeVector reports whether it could do the work.
func transposeVector(dst *float32, stride int, a, b, c, d []float32) bool {
	if active != NEON {
		return false
	}
	transposeNEON(dst, &a[0], &b[0], &c[0], &d[0], 4*stride, len(a)/4)
	return true
}
