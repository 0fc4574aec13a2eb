package simd

// transposeVector reports whether it could do the work.
func transposeVector(dst *float32, stride int, a, b, c, d []float32) bool {
	if active != AVX512 && active != AVX2 {
		return false
	}
	transposeAVX2(dst, &a[0], &b[0], &c[0], &d[0], 4*stride, len(a)/4)
	return true
}
