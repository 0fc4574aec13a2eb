package choice

import (
	"math"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
)

// The constants of the weights. The freedom and the priors were chosen together on
// DLR HySU, the RELAB powders, the orchard, Jasper Ridge and the MKL paper's nine scenes.
const (
	// freedom is how many independent values a smooth misfit counts for. The weights'
	// power of -4 is half of it.
	freedom = 8

	// The priors, beside 1 for the linear and Hapke fits. The polynomial fit's is small
	// because on real ground b mostly imitates brightness, and spoils the fractions.
	polynomialPrior = 0.02
	// These two are multiplied by V/|y|², so they reach 1 where the variation is 3% and
	// 9% of the pixel. The closer the best fit, the less a free parameter is excused.
	scaledPrior = 1200
	mklPrior    = 120

	// This share of the heaviest weight is taken from every weight. A fit that is far
	// behind is usually far off too, and would add error (Occam's window).
	window = 0.05

	// noiseSpread over the root of the number of bands is allowed for the noise estimate's
	// relative error, which would otherwise pass for variation.
	noiseSpread = 1
	// This share of |y|² keeps rounding errors from deciding between fits that are nearly exact.
	rounding = 2e-6
)

var (
	polynomialPriorRow = lanes.Constant(polynomialPrior)
	scaledPriorRow     = lanes.Constant(scaledPrior)
	mklPriorRow        = lanes.Constant(mklPrior)
	windowRow          = lanes.Constant(window)
	roundingRow        = lanes.Constant(rounding)
)

// noiseShares returns the multiples of a pixel's noise energy that are taken from the
// least misfit, and that are then added: the noise in as many values as variation counts for.
func noiseShares(bands int) (removed, kept float64) {
	return 1 + noiseSpread/math.Sqrt(float64(bands)), freedom / float64(bands)
}

// A weigher turns the fits' misfits into their weights.
type weigher struct {
	evidence []simd.Row      // of each fit: its weight before the prior, which is 1 for the closest
	weights  []simd.Row      // they sum to 1
	used     [Fits]simd.Mask // where a weight is above 0
	heaviest [Fits]simd.Mask

	least     *simd.Row // of the misfits
	variation *simd.Row // V
	floor     *simd.Row // what V is without natural variation

	removed, kept *simd.Row // as noiseShares gives them
	share, spare  *simd.Row // V/|y|², and scratch
}

func newWeigher(bands int) *weigher {
	removed, kept := noiseShares(bands)
	return &weigher{
		evidence: simd.NewRows(Fits), weights: simd.NewRows(Fits),
		removed: lanes.Constant(removed), kept: lanes.Constant(kept),
		least: lanes.NewRow(), variation: lanes.NewRow(), floor: lanes.NewRow(), share: lanes.NewRow(), spare: lanes.NewRow(),
	}
}

// weigh takes each fit's misfit, which is NaN where it has no answer, and the
// energies of the noise and of the pixel. A lane with no answer at all uses no fit.
func (w *weigher) weigh(misfits []simd.Row, noise, energy *simd.Row) {
	simd.Least(w.least, misfits)
	w.findVariation(noise, energy)
	simd.Evidence(w.evidence, misfits, w.least, w.variation)

	copy(w.weights, w.evidence)
	simd.Mul(&w.weights[Polynomial], &w.weights[Polynomial], polynomialPriorRow)
	simd.Div(w.share, w.variation, energy)
	simd.Mul(w.spare, w.share, scaledPriorRow)
	simd.Mul(&w.weights[Scaled], &w.weights[Scaled], w.spare)
	simd.Mul(w.spare, w.share, mklPriorRow)
	simd.Mul(&w.weights[MKL], &w.weights[MKL], w.spare)
	simd.Trim(w.weights, w.spare, windowRow)
	w.findUsed(w.spare)
	simd.Normalise(w.weights, w.weights, w.spare)
}

func (w *weigher) findVariation(noise, energy *simd.Row) {
	simd.Mul(w.floor, noise, w.kept)
	simd.Mul(w.spare, energy, roundingRow)
	simd.Add(w.floor, w.floor, w.spare)
	simd.Mul(w.spare, noise, w.removed)
	simd.Sub(w.variation, w.least, w.spare)
	simd.Max(w.variation, w.variation, lanes.Zero)
	simd.Add(w.variation, w.variation, w.floor)
}

// findUsed sets the masks, given the heaviest weight. A tie for that goes to the earlier fit.
func (w *weigher) findUsed(most *simd.Row) {
	var taken simd.Mask
	for fit := range w.weights {
		weight := &w.weights[fit]
		w.used[fit] = simd.Less(lanes.Zero, weight)
		w.heaviest[fit] = w.used[fit] &^ taken &^ simd.Less(weight, most)
		taken |= w.heaviest[fit]
	}
}

// add adds a fit's weight times value to sum. Value may be NaN where the fit is not used.
func (w *weigher) add(sum *simd.Row, fit int, value *simd.Row) {
	simd.Mul(w.spare, &w.weights[fit], value)
	simd.Add(w.spare, w.spare, sum)
	simd.CopyWhere(sum, w.spare, w.used[fit])
}
