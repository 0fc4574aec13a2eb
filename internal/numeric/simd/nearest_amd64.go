package simd

// Each of these reports whether it could do the work.

func nearestVector(least []Row, points, space *float32, offsets []int, stride int) bool {
	switch active {
	case AVX512:
		nearestAVX512(&least[0][0], points, space, &offsets[0], len(offsets), stride, len(least)*Width/16)
	case AVX2:
		nearestAVX2(&least[0][0], points, space, &offsets[0], len(offsets), stride, len(least)*Width/8)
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
