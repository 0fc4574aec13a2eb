package simd

func keepLikeliest(best, misfit *Row, costs, energies []Row, grid *RatioGrid, eigenvalues []float32) {
	switch active {
	case NEON:
		keepLikeliestNEON(best, misfit, &costs[0], &energies[0], &grid.ratios[0], &grid.parabola[0], &eigenvalues[0], len(costs)-2, len(energies)/2, len(energies)%2)
	default:
		keepLikeliestGeneric(best, misfit, costs, energies, grid, eigenvalues)
	}
}
