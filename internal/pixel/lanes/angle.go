package lanes

import (
	"github.com/swath/swath/internal/numeric/simd"
)

// A SpectralAngle measures the angle between pixels and their reconstructions.
type SpectralAngle struct{ along, across *simd.Row }

// NewSpectralAngle returns a SpectralAngle, which serves one goroutine at a time.
func NewSpectralAngle() *SpectralAngle { return &SpectralAngle{NewRow(), NewRow()} }

// Measure sets dst to the angle in radians between a pixel y and its fit.
// The tiles z and fit hold both in an orthonormal basis that spans
// the fit, and energy is |y|². What y has outside the basis is found by
// subtraction, so the error is about 1e-6 divided by the angle, and can reach
// 0.002 for an exact fit.
func (a *SpectralAngle) Measure(dst, energy *simd.Row, z, fit []simd.Row) {
	simd.SplitFit(a.along, a.across, energy, z, fit)
	simd.Arctangent(dst, a.across, a.along)
}

// FromResidual is Measure for a fit that is known by its residual e, given
// energy = |y|², overlap = y'e and misfit = |e|².
func (a *SpectralAngle) FromResidual(dst, energy, overlap, misfit *simd.Row) {
	simd.Div(a.along, overlap, energy)
	simd.Mul(a.across, a.along, overlap)
	simd.Sub(a.across, misfit, a.across)
	simd.Max(a.across, Zero, a.across)
	simd.Div(a.across, a.across, energy)
	simd.Sub(a.along, One, a.along)
	simd.Arctangent(dst, a.across, a.along)
}
