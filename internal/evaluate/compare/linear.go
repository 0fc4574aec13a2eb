package compare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/swath/swath/internal/lsq"
)

// An Unmixer writes a pixel's abundances, which are non-negative and sum to 1.
type Unmixer func(abundances, pixel []float64)

// FCLS is fully constrained least squares (Heinz and Chang, 2001).
func FCLS(spectra [][]float64) Unmixer { return simplexFit(spectra, floats.Dot) }

// KernelFCLS is FCLS in the feature space of a Gaussian kernel between whole
// spectra (Broadwater et al., 2007). As the width grows it tends to FCLS.
func KernelFCLS(spectra [][]float64, width float64) Unmixer {
	// A constant added to the kernel cancels under the sum to one. Leaving
	// out the 1 keeps the digits that a wide kernel would lose.
	return simplexFit(spectra, func(p, q []float64) float64 {
		return math.Expm1(-squaredDistance(p, q) / (2 * width * width))
	})
}

// Extended is the extended endmember matrix (Raksuntorn and Du, 2010): FCLS with
// the product of every two spectra as one more endmember. The abundances are
// those of the real endmembers, scaled to sum to 1.
func Extended(spectra [][]float64) Unmixer {
	extended := withProducts(spectra, pairs(len(spectra), false))
	unmix, plain := FCLS(extended), FCLS(spectra)
	all := make([]float64, len(extended))
	return func(abundances, pixel []float64) {
		unmix(all, pixel)
		own := all[:len(spectra)]
		if sum := floats.Sum(own); sum > 0 {
			floats.ScaleTo(abundances, 1/sum, own)
		} else {
			plain(abundances, pixel) // the products took it all
		}
	}
}

// simplexFit finds the mixture nearest to a pixel under an inner product.
func simplexFit(spectra [][]float64, inner func(p, q []float64) float64) Unmixer {
	gram, rhs := gramMatrix(spectra, inner), make([]float64, len(spectra))
	solver := lsq.NewSolver(len(spectra))
	return func(abundances, pixel []float64) {
		for i, spectrum := range spectra {
			rhs[i] = inner(spectrum, pixel)
		}
		solver.FCLS(abundances, gram, rhs, inner(pixel, pixel))
	}
}

func gramMatrix(vectors [][]float64, inner func(p, q []float64) float64) []float64 {
	gram := make([]float64, 0, len(vectors)*len(vectors))
	for _, p := range vectors {
		for _, q := range vectors {
			gram = append(gram, inner(p, q))
		}
	}
	return gram
}

func squaredDistance(p, q []float64) (sum float64) {
	for i := range p {
		sum += (p[i] - q[i]) * (p[i] - q[i])
	}
	return sum
}

type pair struct{ i, j int }

// pairs lists i < j, or i <= j with squares.
func pairs(count int, squares bool) (list []pair) {
	for i := range count {
		for j := i; j < count; j++ {
			if i < j || squares {
				list = append(list, pair{i, j})
			}
		}
	}
	return list
}

// withProducts returns the spectra, then the band-by-band product of each pair.
func withProducts(spectra [][]float64, list []pair) [][]float64 {
	all := slices.Clone(spectra)
	for _, p := range list {
		all = append(all, floats.MulTo(make([]float64, len(spectra[0])), spectra[p.i], spectra[p.j]))
	}
	return all
}
