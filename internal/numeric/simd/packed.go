package simd

// The kernels of this file take a packed symmetric matrix for each lane, laid out
// as Triangle says. Their tiles must not overlap.

// Pairs sets entry (i, j) of dst to a[i] * a[j].
func Pairs(dst, a []Row) {
	n := len(a)
	if k := activeFused(); k != nil {
		k.pairs(firstOf(dst, Triangle(n)), firstOf(a, n), n)
		return
	}
	for j := range a {
		ScaleRows(dst[Triangle(j):], a[:j+1], &a[j])
	}
}

// SubOuter subtracts a[i] * a[j] * factor from entry (i, j) of dst.
func SubOuter(dst, a []Row, factor *Row) {
	n := len(a)
	if k := activeFused(); k != nil {
		k.subOuter(firstOf(dst, Triangle(n)), firstOf(a, n), factor, n)
		return
	}
	var scaled Row
	for j := range a {
		mulLanes(&scaled, &a[j], factor)
		subtractScaled(dst[Triangle(j):][:j+1], a, &scaled)
	}
}

// MulPacked sets dst to from plus the matrix times x.
func MulPacked(dst, matrix, from, x []Row) {
	n := len(x)
	if k := activeFused(); k != nil {
		k.mulPacked(firstOf(dst, n), firstOf(matrix, Triangle(n)), firstOf(from, n), firstOf(x, n), n)
		return
	}
	for j := range x {
		column := matrix[Triangle(j):][:j+1]
		scaledSum(dst, dst[:j], column, &x[j], 1)
		dotLanes(&dst[j], column, x)
		addLanes(&dst[j], &dst[j], &from[j])
	}
}
