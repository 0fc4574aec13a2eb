package simd

var neonFused = fusedKernels{
	scaleRows: scaleRowsNEON, normalise: normaliseNEON, subOuter: subOuterNEON,
	subScaled: subScaledNEON, addScaled: addScaledNEON, mulPacked: mulPackedNEON,
	centre: centreNEON, roughness: roughnessNEON, pairs: pairsNEON, copyRowsWhere: copyRowsWhereNEON,
	least: leastRowNEON, evidence: evidenceNEON, trim: trimNEON, halving: halvingNEON,
	splitFit: splitFitNEON, arctangent: arctangentNEON,
	advance: advanceNEON, searchStep: searchStepNEON,
	albedo: albedoNEON, albedoGain: albedoGainNEON, albedoMisfit: albedoMisfitNEON,
	pivot: [...]func(x, gram, descent, base, work *Row, live uint64) uint64{
		pivot1NEON, pivot2NEON, pivot3NEON, pivot4NEON, pivot5NEON, pivot6NEON, pivot7NEON, pivot8NEON,
	},
}

// activeFused is nil in a set that has no kernels.
func activeFused() *fusedKernels {
	if active != NEON {
		return nil
	}
	return &neonFused
}
