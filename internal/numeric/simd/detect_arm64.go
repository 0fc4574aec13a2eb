package simd

func addEnergy(dst *Row, src []Row) {
	switch active {
	case NEON:
		addEnergyNEON(dst, &src[0], len(src))
	default:
		addEnergyGeneric(dst, src)
	}
}

func squareRows(tile []Row) {
	switch active {
	case NEON:
		squareRowsNEON(&tile[0], len(tile))
	default:
		squareRowsGeneric(tile)
	}
}
