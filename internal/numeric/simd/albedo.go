package simd

import "math"

// Scattering converts between reflectance r and single-scattering albedo w, by
//
//	r = w / Q(g),   Q(g) = 1 + 2sg + pg²,   g = sqrt(1 - w)
//
// Below zero the curve continues along its tangent, so that noise on a dark band
// still averages out. A reflectance above 1 has the albedo 1. NaN stays NaN.
// In Albedo and Gain, dst may be the source.
type Scattering struct{ one, s, p float32 } // in the order that the kernels read

// An albedoKernel sets each value of dst from the same one of src.
type albedoKernel func(dst, src, constants *float32, rows int)

// NewScattering takes the cosines of the zenith angles of sun and view, which must be positive.
func NewScattering(sun, view float64) *Scattering {
	return &Scattering{one: 1, s: float32(sun + view), p: float32(4 * sun * view)}
}

// Albedo sets dst to the albedo of each row of reflectance.
func (h *Scattering) Albedo(dst, reflectance []Row) {
	h.apply(func(k *fusedKernels) albedoKernel { return k.albedo }, dst, reflectance, func(r float32) float32 {
		held := max(0, min(r, 1))
		g := (1 - held) / (h.s*held + sqrt32(1+(h.p-1+(h.s*h.s-h.p)*held)*held))
		return 1 - g*g + h.quadratic(1)*min(r, 0)
	})
}

// Misfit compares the tile y with the reflectance of a mixture of albedos, which come
// band after band, one for each row of the abundances a. With e the difference, it
// sets misfit to |e|² and overlap to y'e.
func (h *Scattering) Misfit(misfit, overlap *Row, y, a []Row, albedos []float32) {
	count := len(a)
	bands := len(albedos) / count
	if k := activeFused(); k != nil {
		k.albedoMisfit(misfit, overlap, firstOf(y, bands), &a[0], &albedos[0], &h.one, bands, count)
		return
	}
	clear(misfit[:])
	clear(overlap[:])
	for band := range bands {
		var mixture Row
		combineRows(&mixture, a, albedos[band*count:], 1)
		for p, w := range &mixture {
			rest := y[band][p] - w/h.quadratic(sqrt32(1-max(0, min(w, 1))))
			misfit[p] += rest * rest
			overlap[p] += rest * y[band][p]
		}
	}
}

// Gain sets dst to (dw/dr)² at each row of albedo: the factor by which the
// conversion multiplies the variance of noise.
func (h *Scattering) Gain(dst, albedo []Row) {
	h.apply(func(k *fusedKernels) albedoKernel { return k.albedoGain }, dst, albedo, func(w float32) float32 {
		w = max(0, min(w, 1))
		g := sqrt32(1 - w)
		q := h.quadratic(g)
		slope := g * q * q / (g*q + w*(h.s+h.p*g))
		return slope * slope
	})
}

func (h *Scattering) quadratic(g float32) float32 { return 1 + (2*h.s+h.p*g)*g }

func sqrt32(x float32) float32 { return float32(math.Sqrt(float64(x))) }

// apply runs a kernel, or if there is none, the plain function that defines it.
func (h *Scattering) apply(kernel func(*fusedKernels) albedoKernel, dst, src []Row, plain func(src float32) float32) {
	if len(dst) < len(src) {
		panic(tooFewRows)
	}
	if k := activeFused(); k != nil && len(src) > 0 {
		kernel(k)(&dst[0][0], &src[0][0], &h.one, len(src))
		return
	}
	for i := range src {
		for p, value := range &src[i] {
			dst[i][p] = plain(value)
		}
	}
}
