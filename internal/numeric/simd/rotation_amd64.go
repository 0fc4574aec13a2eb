package simd

import "golang.org/x/sys/cpu"

func packPairs(dst, src []Row, gain *Row) {
	switch active {
	case AVX512:
		packPairsAVX512(&dst[0], &src[0], gain, &rounder, len(dst))
	case AVX2:
		packPairsAVX2(&dst[0], &src[0], gain, &rounder, len(dst))
	default:
		packPairsGeneric(dst, src, gain)
	}
}

func (r *Rotation) squares(dst []Row, t *MixedTile) {
	switch {
	case active == Generic:
		r.squaresGeneric(dst, t)
	case active == AVX512 && cpu.X86.HasAVX512VNNI:
		rotateAVX512(&dst[0], &t.exact[0], &t.pairs[0], &r.floats[0], &r.pairs[0], &r.counts[0], len(r.counts), r.exact)
	default:
		rotateAVX2(&dst[0], &t.exact[0], &t.pairs[0], &r.floats[0], &r.pairs[0], &r.counts[0], len(r.counts), r.exact)
	}
}
