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

// albedoKernels are nil in a set that has none.
type albedoKernels struct{ albedo, gain albedoKernel }

// NewScattering takes the cosines of the zenith angles of sun and view, which must be positive.
func NewScattering(sun, view float64) *Scattering {
	return &Scattering{one: 1, s: float32(sun + view), p: float32(4 * sun * view)}
}

// Albedo sets dst to the albedo of each row of reflectance.
func (h *Scattering) Albedo(dst, reflectance []Row) {
	h.apply(activeAlbedo().albedo, dst, reflectance, func(r float32) float32 {
		held := max(0, min(r, 1))
		sr, rest := h.s*held, 1-held
		g := rest / (sr + sqrt32(sr*sr+(1+h.p*held)*rest))
		return min(r, 1) * h.quadratic(g)
	})
}

// Gain sets dst to (dw/dr)² at each row of albedo: the factor by which the
// conversion multiplies the variance of noise.
func (h *Scattering) Gain(dst, albedo []Row) {
	h.apply(activeAlbedo().gain, dst, albedo, func(w float32) float32 {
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
func (h *Scattering) apply(kernel albedoKernel, dst, src []Row, plain func(src float32) float32) {
	if len(dst) < len(src) {
		panic(tooFewRows)
	}
	if kernel != nil && len(src) > 0 {
		kernel(&dst[0][0], &src[0][0], &h.one, len(src))
		return
	}
	for i := range src {
		for p, value := range &src[i] {
			dst[i][p] = plain(value)
		}
	}
}
