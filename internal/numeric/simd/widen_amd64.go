package simd

var (
	widenAVX2   = [...]widenKernel{Uint8: widenUint8AVX2, Int16: widenInt16AVX2, Uint16: widenUint16AVX2, Float32: nil}
	widenAVX512 = [...]widenKernel{Uint8: widenUint8AVX512, Int16: widenInt16AVX512, Uint16: widenUint16AVX512, Float32: nil}
)

func chooseWiden(encoding Encoding, count int) (kernel widenKernel, lanes int) {
	switch {
	case active == Generic:
		return nil, 0
	case active == AVX512 && count >= 16:
		return widenAVX512[encoding], 16
	default:
		return widenAVX2[encoding], 8
	}
}
