package simd

// Each of these reports whether it could do the work.

func nearestVector(least, points *float32, offsets, ahead []int, stride, blocks int) bool {
	if active == NEON {
		nearestNEON(least, points, &offsets[0], len(offsets), &ahead[0], len(ahead), stride, blocks)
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
