package simd

func addEnergy(dst *Row, src []Row) {
	switch active {
	case AVX512:
		addEnergyAVX512(dst, &src[0], len(src))
	case AVX2:
		addEnergyAVX2(dst, &src[0], len(src))
	default:
		addEnergyGeneric(dst, src)
	}
}

func squareRows(tile []Row) {
	switch active {
	case AVX512:
		squareRowsAVX512(&tile[0], len(tile))
	case AVX2:
		squareRowsAVX2(&tile[0], len(tile))
	default:
		squareRowsGeneric(tile)
	}
}
