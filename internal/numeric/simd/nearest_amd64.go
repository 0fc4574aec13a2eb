package simd

// Each of these reports whether it could do the work.

func nearestVector(least, points *float32, offsets, ahead []int, stride, blocks int) bool {
	switch active {
	case AVX512:
		nearestAVX512(least, points, &offsets[0], len(offsets), &ahead[0], len(ahead), stride, blocks)
	case AVX2:
		nearestAVX2(least, points, &offsets[0], len(offsets), &ahead[0], len(ahead), stride, blocks)
	default:
		return false
	}
	return true
}

func movingSumVector(dst *Row, src *float32, count int) bool {
	switch active {
	case AVX512:
		movingSumAVX512(dst, src, count)
	case AVX2:
		movingSumAVX2(dst, src, count)
	default:
		return false
	}
	return true
}

func roughLogVector(dst, src *Row) bool {
	switch active {
	case AVX512:
		roughLogAVX512(dst, src, &logLine)
	case AVX2:
		roughLogAVX2(dst, src, &logLine)
	default:
		return false
	}
	return true
}
