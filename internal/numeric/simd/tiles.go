package simd

import "unsafe"

// The kernels of this file treat every row of a tile alike. The destination may
// be one of the source tiles, but must not hold the single row.

// ScaleRows sets dst[i] to src[i] * factor, for each row of src.
func ScaleRows(dst, src []Row, factor *Row) {
	n := len(src)
	if k := activeFused(); k != nil {
		k.scaleRows(firstOf(dst, n), firstOf(src, n), factor, n)
		return
	}
	for i := range src {
		mulLanes(&dst[i], &src[i], factor)
	}
}

// SubScaled sets dst[i] to from[i] - src[i] * factor, for each row of from.
func SubScaled(dst, from, src []Row, factor *Row) {
	n := len(from)
	if k := activeFused(); k != nil {
		k.subScaled(firstOf(dst, n), firstOf(from, n), firstOf(src, n), factor, n)
		return
	}
	scaledSum(dst, from, src, factor, -1)
}

// AddScaled sets dst[i] to from[i] + src[i] * factor, for each row of from.
func AddScaled(dst, from, src []Row, factor *Row) {
	n := len(from)
	if k := activeFused(); k != nil {
		k.addScaled(firstOf(dst, n), firstOf(from, n), firstOf(src, n), factor, n)
		return
	}
	scaledSum(dst, from, src, factor, 1)
}

func scaledSum(dst, from, src []Row, factor *Row, sign float32) {
	for i := range from {
		out, start, in := &dst[i], &from[i], &src[i]
		for p := range Width {
			out[p] = start[p] + sign*factor[p]*in[p]
		}
	}
}

// Normalise sets sum to that of the rows of src, and dst[i] to src[i] / sum.
func Normalise(dst, src []Row, sum *Row) {
	n := len(src)
	if k := activeFused(); k != nil {
		k.normalise(firstOf(dst, n), firstOf(src, n), sum, n)
		return
	}
	clear(sum[:])
	for i := range src {
		addLanes(sum, sum, &src[i])
	}
	for i := range src {
		divLanes(&dst[i], &src[i], sum)
	}
}

// Centre subtracts the sum of weights[i] * dst[i] from each row of dst.
func Centre(dst, weights []Row) {
	n := len(dst)
	if k := activeFused(); k != nil {
		k.centre(firstOf(dst, n), firstOf(weights, n), n)
		return
	}
	var mean Row
	dotLanes(&mean, dst, weights)
	for i := range dst {
		subLanes(&dst[i], &dst[i], &mean)
	}
}

// CopyRowsWhere copies the lanes in mask from src[i] to each dst[i].
func CopyRowsWhere(dst, src []Row, mask Mask) {
	n := len(dst)
	if k := activeFused(); k != nil && mask != 0 {
		k.copyRowsWhere(firstOf(dst, n), firstOf(src, n), n, int(unsafe.Sizeof(Row{})), mask)
		return
	}
	for i := 0; i < n && mask != 0; i++ {
		copyWhereLanes(&dst[i], &src[i], mask)
	}
}

// FillWhere copies the lanes in mask from value to each row of dst.
func FillWhere(dst []Row, value *Row, mask Mask) {
	n := len(dst)
	if k := activeFused(); k != nil && mask != 0 {
		k.copyRowsWhere(firstOf(dst, n), value, n, 0, mask)
		return
	}
	for i := 0; i < n && mask != 0; i++ {
		copyWhereLanes(&dst[i], value, mask)
	}
}

// Roughness sets dst to the sum of the squared second differences down the rows of src.
func Roughness(dst *Row, src []Row) {
	n := len(src)
	if k := activeFused(); k != nil && n > 2 {
		k.roughness(dst, firstOf(src, n), n-2)
		return
	}
	clear(dst[:])
	for i := 2; i < n; i++ {
		a, b, c := &src[i-2], &src[i-1], &src[i]
		for p := range Width {
			bend := (c[p] - b[p]) - (b[p] - a[p])
			dst[p] += bend * bend
		}
	}
}
