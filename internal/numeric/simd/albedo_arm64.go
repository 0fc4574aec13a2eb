package simd

func activeAlbedo() albedoKernels {
	if active != NEON {
		return albedoKernels{}
	}
	return albedoKernels{albedoNEON, albedoGainNEON}
}
