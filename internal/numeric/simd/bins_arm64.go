package simd

// averageVector reports whether it could do the work.
func (b *Binner) averageVector(dst, src []Row) bool {
	if active != NEON {
		return false
	}
	sumBinsNEON(&dst[0], &src[0], &b.table[0], &b.gains[0], len(b.gains))
	return true
}
