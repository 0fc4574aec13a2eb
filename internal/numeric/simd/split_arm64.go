package simd

func (r *panelRun) mulLeading(dst []Row, energy *Row, src []Row) {
	switch active {
	case NEON:
		mulLeadingNEON(r.height, &dst[0], energy, &src[0], &r.data[0], len(src))
	default:
		r.mulLeadingGeneric(dst, energy, src)
	}
}

func (r *Residual) pack(dst, src, coordinates []Row, data, weights []float32) {
	switch active {
	case NEON:
		packResidualNEON(&dst[0], r.Energy, &src[0], &coordinates[0], r.scale, &data[0], &weights[0], nil, len(src)/blockBands, len(coordinates))
	default:
		r.packGeneric(dst, src, coordinates, data, weights)
	}
}

func mulLeadingNEON(height int, dst, energy, src *Row, data *float32, cols int) {
	switch height {
	case 1:
		mulLeading1NEON(dst, energy, src, data, cols)
	case 2:
		mulLeading2NEON(dst, energy, src, data, cols)
	case 3:
		mulLeading3NEON(dst, energy, src, data, cols)
	case 4:
		mulLeading4NEON(dst, energy, src, data, cols)
	case 5:
		mulLeading5NEON(dst, energy, src, data, cols)
	}
}
