package simd

func (r *pairRun) mul(dst, src []Row, step *Row) {
	if active == Generic {
		r.mulGeneric(dst, src, step)
		return
	}
	mulPairsNEON(r.height, &dst[0], &src[0], step, &r.data[0], &r.gains[0], r.panels, len(src))
}

func mulPairsNEON(height int, dst, src, step *Row, data *int16, gains *float32, panels, pairs int) {
	switch height {
	case 1:
		mulPairs1NEON(dst, src, step, data, gains, panels, pairs)
	case 2:
		mulPairs2NEON(dst, src, step, data, gains, panels, pairs)
	case 3:
		mulPairs3NEON(dst, src, step, data, gains, panels, pairs)
	case 4:
		mulPairs4NEON(dst, src, step, data, gains, panels, pairs)
	case 5:
		mulPairs5NEON(dst, src, step, data, gains, panels, pairs)
	case 6:
		mulPairs6NEON(dst, src, step, data, gains, panels, pairs)
	}
}
