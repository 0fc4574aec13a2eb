package simd

func (r *panelRun) mulLeading(dst []Row, energy *Row, src []Row) {
	switch active {
	case AVX512:
		mulLeadingAVX512(r.height, &dst[0], energy, &src[0], &r.data[0], len(src))
	case AVX2:
		mulLeadingAVX2(r.height, &dst[0], energy, &src[0], &r.data[0], len(src))
	default:
		r.mulLeadingGeneric(dst, energy, src)
	}
}

func (r *Residual) pack(dst, src, coordinates []Row, data, weights []float32) {
	switch active {
	case AVX512:
		packResidualAVX512(&dst[0], r.Energy, &src[0], &coordinates[0], r.scale, &data[0], &weights[0], &rounder, len(src)/blockBands, len(coordinates))
	case AVX2:
		packResidualAVX2(&dst[0], r.Energy, &src[0], &coordinates[0], r.scale, &data[0], &weights[0], &rounder, len(src)/blockBands, len(coordinates))
	default:
		r.packGeneric(dst, src, coordinates, data, weights)
	}
}

// rounder, added to a float, leaves the nearest integer in its low bits.
var rounder float32 = 1.5 * (1 << 23)

func mulLeadingAVX512(height int, dst, energy, src *Row, data *float32, cols int) {
	switch height {
	case 1:
		mulLeading1AVX512(dst, energy, src, data, cols)
	case 2:
		mulLeading2AVX512(dst, energy, src, data, cols)
	case 3:
		mulLeading3AVX512(dst, energy, src, data, cols)
	case 4:
		mulLeading4AVX512(dst, energy, src, data, cols)
	case 5:
		mulLeading5AVX512(dst, energy, src, data, cols)
	}
}

func mulLeadingAVX2(height int, dst, energy, src *Row, data *float32, cols int) {
	switch height {
	case 1:
		mulLeading1AVX2(dst, energy, src, data, cols)
	case 2:
		mulLeading2AVX2(dst, energy, src, data, cols)
	case 3:
		mulLeading3AVX2(dst, energy, src, data, cols)
	case 4:
		mulLeading4AVX2(dst, energy, src, data, cols)
	case 5:
		mulLeading5AVX2(dst, energy, src, data, cols)
	}
}
