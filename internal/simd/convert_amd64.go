package simd

type convertKernel func(tile *float32, peaks *uint32, raw *byte, bins *uint32, rows, stride, count int, ignore, saturation float32)

var (
	convertAVX2   = [...]convertKernel{Uint8: convertUint8AVX2, Int16: convertInt16AVX2, Uint16: convertUint16AVX2, Float32: convertFloat32AVX2}
	convertAVX512 = [...]convertKernel{Uint8: convertUint8AVX512, Int16: convertInt16AVX512, Uint16: convertUint16AVX512, Float32: convertFloat32AVX512}
)

// convertVector reports whether it could do the work: a kernel takes from one
// to four vectors of pixels.
func (c *Converter) convertVector(tile []Row, column, count int, raw []byte, stride int, encoding Encoding) bool {
	kernel, lanes := convertAVX2[encoding], 8
	switch {
	case active == Generic || count < lanes:
		return false
	case active == AVX512 && count >= 16:
		kernel, lanes = convertAVX512[encoding], 16
	}
	for done := 0; done < count; done += 4 * lanes {
		from := min(done, count-lanes) // a short tail overlaps what is done
		kernel(&tile[0][column+from], &c.peaks[from], &raw[from*sampleSizes[encoding]], &c.bins[0].First,
			len(c.bins), stride, min(count-from, 4*lanes), c.ignore, c.saturation)
	}
	return true
}
