package simd

import "math"

// SplitFit resolves a pixel's fit, in units of the pixel's length, into its part along
// the pixel and the square of its part across it. The tiles z and fit hold both in an
// orthonormal basis that spans the fit, and energy is the pixel's squared length.
func SplitFit(along, across, energy *Row, z, fit []Row) {
	n := len(z)
	if k := activeFused(); k != nil {
		k.splitFit(along, across, energy, firstOf(z, n), firstOf(fit, n), n)
		return
	}
	dotLanes(across, z, z)
	dotLanes(along, z, fit)
	for p := range Width {
		along[p] /= energy[p]
		sum := max(energy[p]-across[p], 0) * along[p] * along[p]
		for i := range z {
			rest := fit[i][p] - along[p]*z[i][p]
			sum += rest * rest
		}
		across[p] = sum / energy[p]
	}
}

// Arctangent sets dst to atan2(y, x) for y >= 0, within 0.000001, given the square of y.
// It halves the angle twice, by adding the hypotenuse to x, and then sums the series.
func Arctangent(dst, squaredY, x *Row) {
	if k := activeFused(); k != nil {
		k.arctangent(dst, squaredY, x)
		return
	}
	for p, square := range squaredY {
		side := max(x[p], -x[p])
		for range 2 {
			side += sqrt32(square + side*side)
		}
		ratio, sum := sqrt32(square)/side, float32(0)
		for k := float32(13); k > 0; k -= 2 {
			sum = 4/k - sum*ratio*ratio
		}
		if x[p] < 0 {
			dst[p] = math.Pi - sum*ratio
		} else {
			dst[p] = sum * ratio
		}
	}
}
