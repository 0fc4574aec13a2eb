package simd

func activeAlbedo() albedoKernels {
	switch active {
	case AVX512:
		return albedoKernels{albedoAVX512, albedoGainAVX512}
	case AVX2:
		return albedoKernels{albedoAVX2, albedoGainAVX2}
	default:
		return albedoKernels{}
	}
}
