//go:build !amd64 && !arm64

package simd

func keepLikeliest(best, misfit *Row, costs, energies []Row, grid *RatioGrid, eigenvalues []float32) {
	keepLikeliestGeneric(best, misfit, costs, energies, grid, eigenvalues)
}
