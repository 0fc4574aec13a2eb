package simd

var avx2Fused = fusedKernels{
	scaleRows: scaleRowsAVX2, normalise: normaliseAVX2, subOuter: subOuterAVX2,
	subScaled: subScaledAVX2, addScaled: addScaledAVX2, mulPacked: mulPackedAVX2,
	centre: centreAVX2, roughness: roughnessAVX2, pairs: pairsAVX2, copyRowsWhere: copyRowsWhereAVX2,
	least: leastRowAVX2, evidence: evidenceAVX2, trim: trimAVX2, halving: halvingAVX2,
	splitFit: splitFitAVX2, arctangent: arctangentAVX2,
	advance: advanceAVX2, searchStep: searchStepAVX2,
	albedo: albedoAVX2, albedoGain: albedoGainAVX2, albedoMisfit: albedoMisfitAVX2,
	pivot: [...]func(x, gram, descent, base, work *Row, live uint64) uint64{
		pivot1AVX2, pivot2AVX2, pivot3AVX2, pivot4AVX2, pivot5AVX2, pivot6AVX2, pivot7AVX2, pivot8AVX2,
	},
}

var avx512Fused = fusedKernels{
	scaleRows: scaleRowsAVX512, normalise: normaliseAVX512, subOuter: subOuterAVX512,
	subScaled: subScaledAVX512, addScaled: addScaledAVX512, mulPacked: mulPackedAVX512,
	centre: centreAVX512, roughness: roughnessAVX512, pairs: pairsAVX512, copyRowsWhere: copyRowsWhereAVX512,
	least: leastRowAVX512, evidence: evidenceAVX512, trim: trimAVX512, halving: halvingAVX512,
	splitFit: splitFitAVX512, arctangent: arctangentAVX512,
	advance: advanceAVX512, searchStep: searchStepAVX512,
	albedo: albedoAVX512, albedoGain: albedoGainAVX512, albedoMisfit: albedoMisfitAVX512,
	pivot: [...]func(x, gram, descent, base, work *Row, live uint64) uint64{
		pivot1AVX512, pivot2AVX512, pivot3AVX512, pivot4AVX512, pivot5AVX512, pivot6AVX512, pivot7AVX512, pivot8AVX512,
	},
}

// activeFused is nil in a set that has no kernels.
func activeFused() *fusedKernels {
	switch active {
	case AVX512:
		return &avx512Fused
	case AVX2:
		return &avx2Fused
	default:
		return nil
	}
}
