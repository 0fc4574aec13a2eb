package simd

// Each of these reports whether it could do the work.

func nearestVector(least []Row, points, space *float32, offsets []int, stride int) bool {
	if active == NEON {
		nearestNEON(&least[0][0], points, space, &offsets[0], len(offsets), stride, len(least)*Width/4)
	}
	return active == NEON
}

func movingSumVector(dst *Row, src *float32, count int) bool {
	if active == NEON {
		movingSumNEON(dst, src, count)
	}
	return active == NEON
}

func roughLogVector(dst, src *Row) bool {
	if active == NEON {
		roughLogNEON(dst, src, &logLine)
	}
	return active == NEON
}
