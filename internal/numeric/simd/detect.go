package simd

// AddEnergy adds the squares of all rows of src to dst.
func AddEnergy(dst *Row, src []Row) {
	if len(src) > 0 {
		addEnergy(dst, src)
	}
}

func addEnergyGeneric(dst *Row, src []Row) {
	for i := range src {
		for p, v := range &src[i] {
			dst[p] += v * v
		}
	}
}

// SquareRows squares a tile in place.
func SquareRows(tile []Row) {
	if len(tile) > 0 {
		squareRows(tile)
	}
}

func squareRowsGeneric(tile []Row) {
	for i := range tile {
		for p, v := range &tile[i] {
			tile[i][p] = v * v
		}
	}
}
