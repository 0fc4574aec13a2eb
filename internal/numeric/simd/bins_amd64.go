package simd

// averageVector reports whether it could do the work.
func (b *Binner) averageVector(dst, src []Row) bool {
	switch active {
	case AVX512:
		sumBinsAVX512(&dst[0], &src[0], &b.table[0], &b.gains[0], len(b.gains))
	case AVX2:
		sumBinsAVX2(&dst[0], &src[0], &b.table[0], &b.gains[0], len(b.gains))
	default:
		return false
	}
	return true
}
