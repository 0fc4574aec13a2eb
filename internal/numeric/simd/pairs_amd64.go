package simd

import "golang.org/x/sys/cpu"

func (r *pairRun) mul(dst, src []Row, step *Row) {
	switch {
	case active == Generic:
		r.mulGeneric(dst, src, step)
	case active == AVX512 && cpu.X86.HasAVX512VNNI:
		mulPairsAVX512(r.height, &dst[0], &src[0], step, &r.data[0], &r.gains[0], r.panels, len(src))
	default:
		mulPairsAVX2(r.height, &dst[0], &src[0], step, &r.data[0], &r.gains[0], r.panels, len(src))
	}
}

func mulPairsAVX2(height int, dst, src, step *Row, data *int16, gains *float32, panels, pairs int) {
	switch height {
	case 1:
		mulPairs1AVX2(dst, src, step, data, gains, panels, pairs)
	case 2:
		mulPairs2AVX2(dst, src, step, data, gains, panels, pairs)
	case 3:
		mulPairs3AVX2(dst, src, step, data, gains, panels, pairs)
	case 4:
		mulPairs4AVX2(dst, src, step, data, gains, panels, pairs)
	case 5:
		mulPairs5AVX2(dst, src, step, data, gains, panels, pairs)
	case 6:
		mulPairs6AVX2(dst, src, step, data, gains, panels, pairs)
	}
}

func mulPairsAVX512(height int, dst, src, step *Row, data *int16, gains *float32, panels, pairs int) {
	switch height {
	case 1:
		mulPairs1AVX512(dst, src, step, data, gains, panels, pairs)
	case 2:
		mulPairs2AVX512(dst, src, step, data, gains, panels, pairs)
	case 3:
		mulPairs3AVX512(dst, src, step, data, gains, panels, pairs)
	case 4:
		mulPairs4AVX512(dst, src, step, data, gains, panels, pairs)
	case 5:
		mulPairs5AVX512(dst, src, step, data, gains, panels, pairs)
	case 6:
		mulPairs6AVX512(dst, src, step, data, gains, panels, pairs)
	}
}
