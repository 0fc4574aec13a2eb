package simd

var widenNEON = [...]widenKernel{Uint8: widenUint8NEON, Int16: widenInt16NEON, Uint16: widenUint16NEON, Float32: nil}

func chooseWiden(encoding Encoding, _ int) (kernel widenKernel, lanes int) {
	if active != NEON {
		return nil, 0
	}
	return widenNEON[encoding], 4
}
