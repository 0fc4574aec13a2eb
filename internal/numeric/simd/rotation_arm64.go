package simd

func packPairs(dst, src []Row, gain *Row) {
	if active != NEON {
		packPairsGeneric(dst, src, gain)
		return
	}
	packPairsNEON(&dst[0], &src[0], gain, nil, len(dst))
}

func (r *Rotation) squares(dst []Row, t *MixedTile) {
	if active != NEON {
		r.squaresGeneric(dst, t)
		return
	}
	rotateNEON(&dst[0], &t.exact[0], &t.pairs[0], &r.floats[0], &r.pairs[0], &r.counts[0], len(r.counts), r.exact)
}
