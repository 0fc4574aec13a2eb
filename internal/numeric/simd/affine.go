package simd

import "unsafe"

// fewColumns is the count below which a plain loop beats whole rows of vectors.
const fewColumns = 4

// Affine sets the first count columns of a tile to
//
//	tile[r][i] = (tile[r][i]*gain[r*stride+i] + offset[r*stride+i]) * keep[i]
//
// and leaves anything in the others. Every kernel set gives the same bits.
func Affine(tile []Row, count int, keep *Row, gain, offset []float32, stride int) {
	// The kernels read whole rows, which the tables' last rows may be too short for.
	whole := 0
	if spare := min(len(gain), len(offset)) - Width; count >= fewColumns && spare >= 0 && stride > 0 {
		whole = min(len(tile), spare/stride+1)
	}
	if whole > 0 && !affineVector(tile[:whole], keep, gain, offset, stride) {
		whole = 0
	}
	for r := whole; r < len(tile); r++ {
		row, gains, offsets := tile[r][:count], gain[r*stride:][:count], offset[r*stride:][:count]
		for i, value := range row {
			row[i] = (float32(value*gains[i]) + offsets[i]) * keep[i] // the conversion forbids fusing
		}
	}
}

// ConvertTile is Convert for raw samples that are the first columns of another tile.
func (c *Converter) ConvertTile(tile []Row, column, count int, source []Row) (valid uint64) {
	raw := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(source))), len(source)*rowBytes)
	return c.Convert(tile, column, count, raw, rowBytes, Float32)
}
