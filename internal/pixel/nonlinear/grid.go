package nonlinear

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
)

// A lengthScale is a kernel width that is tried, and its noise-to-signal ratios.
//
// An eigenvalue matters only if it comes near the ratio, so those below the
// resolution are pooled, and the ratios start a quarter of a decade below it.
// A wider kernel needs a larger signal variance to fit the same pixel, and so
// meets smaller ratios.
type lengthScale struct {
	multiple   float64 // of the largest distance between two bands' rows of the endmember matrix
	resolution float64
	uncovered  float64 // the largest eigenvalue that may lie outside the basis
	ratios     *simd.RatioGrid
}

// coarseGrid interpolates between few ratios. Each range covers those at which its
// scale wins on four real scenes and on mixtures from 25 to 55 dB. The middle
// scales go on to 1 or more, for pixels that are mostly noise.
var coarseGrid = []lengthScale{
	coarse(16, 1e-9, 6), coarse(4, 1e-8, 12), coarse(2, 1e-7, 12),
	coarse(1, 1e-6, 12), coarse(0.5, 1e-6, 8), shortest(),
}

// fineGrid has quarter decades up to 10.
var fineGrid = []lengthScale{
	fine(16, 1e-9), fine(8, 1e-9), fine(4, 1e-8), fine(2, 1e-7), fine(1, 1e-6), fine(0.5, 1e-6), fine(0.25, 1e-5),
}

var quarterDecade = math.Pow(10, 0.25)

func coarse(multiple, resolution float64, ratios int) lengthScale {
	const decades = 0.625
	return lengthScale{multiple, resolution, resolution, simd.NewRatioGrid(resolution/quarterDecade, math.Pow(10, decades), ratios)}
}

// shortest decides the size of the basis, and so the cost of every pixel. Covering a decade
// less takes Jasper Ridge from 56 vectors to 46, and moves 1% more of its statistics by over 0.05.
func shortest() lengthScale {
	s := coarse(0.25, 1e-5, 6)
	s.uncovered = 1e-4
	return s
}

func fine(multiple, resolution float64) lengthScale {
	ratios := 2 + int(math.Round(4*math.Log10(10/resolution)))
	return lengthScale{multiple, resolution, resolution, simd.NewRatioSteps(resolution/quarterDecade, quarterDecade, ratios)}
}

// chooseGrid returns the fine grid if even the smoothest process can fit more than
// a quarter of the bands. The likelihood is then nearly flat while the misfit is
// not, so every step of the grid shows in the statistic. That takes few bands,
// which are cheap anyway, or very rough spectra.
func chooseGrid(endmembers *mat.Dense, extent float64) []lengthScale {
	longest := coarseGrid[0]
	factor, _ := factorKernel(endmembers, longest.multiple*extent, longest.resolution/100, maxRank)
	if rank, bands := factor.Dims(); 4*rank > bands {
		return fineGrid
	}
	return coarseGrid
}
