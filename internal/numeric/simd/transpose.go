package simd

// SetColumns copies up to Width vectors into a tile, which has a row for each
// of their values. The other columns become zero.
func SetColumns(tile []Row, vectors [][]float32) {
	if len(vectors) < Width {
		clear(tile)
	}
	transpose(Flatten(tile), Width, len(tile), len(vectors), func(i int) []float32 { return vectors[i] })
}

// Columns returns a copy of so many of a tile's first columns.
func Columns(tile []Row, count int) [][]float32 {
	values := make([]float32, count*len(tile))
	transpose(values, len(tile), count, len(tile), func(i int) []float32 { return tile[i][:] })
	vectors := make([][]float32, count)
	for i := range vectors {
		vectors[i] = values[i*len(tile):][:len(tile):len(tile)]
	}
	return vectors
}

// transpose sets dst[j*stride+i] to source(i)[j], for count sources of a length.
func transpose(dst []float32, stride, length, count int, source func(i int) []float32) {
	for i := 0; i < count; i += 4 {
		done := 0
		if whole := length &^ 3; i+4 <= count && whole > 0 {
			_ = dst[(whole-1)*stride+i+3]
			if transposeVector(&dst[i], stride, source(i)[:whole], source(i + 1)[:whole], source(i + 2)[:whole], source(i + 3)[:whole]) {
				done = whole
			}
		}
		for k := i; k < min(i+4, count); k++ {
			for j, value := range source(k)[done:length] {
				dst[(done+j)*stride+k] = value
			}
		}
	}
}
