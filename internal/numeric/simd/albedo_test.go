package simd

import (
	"math"
	"slices"
	"testing"
)

func TestScattering(t *testing.T) {
	const rows, sun, view = 3, 0.6, 0.9
	reflect := func(w float64) float64 {
		g := math.Sqrt(1 - max(w, 0))
		return w / ((1 + 2*sun*g) * (1 + 2*view*g))
	}
	albedo, reflectance := NewRows(rows), NewRows(rows)
	for n := range rows * Width {
		albedo[n/Width][n%Width] = float32(n-20) / 173
		reflectance[n/Width][n%Width] = float32(reflect(float64(n-20) / 173))
	}
	white := []Row{Row(slices.Repeat([]float32{1}, Width))}
	h := NewScattering(sun, view)
	defer Use(Active())()
	for _, set := range Supported() {
		Use(set)
		check := func(name string, run func(dst []Row), want func(w float64) float64, tolerance float64) {
			got := NewRows(rows + 1)
			run(got)
			for n := range rows * Width {
				w, value := float64(albedo[n/Width][n%Width]), float64(got[n/Width][n%Width])
				if !(math.Abs(value-want(w)) <= tolerance*(1+math.Abs(value))) {
					t.Fatalf("%s: %s at albedo %g is %g, want %g", set, name, w, value, want(w))
				}
			}
			if got[rows] != (Row{}) {
				t.Fatalf("%s: %s wrote past the tile", set, name)
			}
		}
		check("Albedo", func(dst []Row) { h.Albedo(dst, reflectance) }, func(w float64) float64 { return w }, 1e-6)
		check("Misfit", func(dst []Row) {
			for i := range rows { // the overlap with a pixel of 1 is the residual
				h.Misfit(&NewRows(1)[0], &dst[i], white, albedo[i:i+1], []float32{1})
			}
		}, func(w float64) float64 { return 1 - reflect(w) }, 1e-6)
		check("Gain", func(dst []Row) { h.Gain(dst, albedo) }, func(w float64) float64 {
			return math.Pow(2e-7/(reflect(w+1e-7)-reflect(w-1e-7)), 2)
		}, 1e-5)

		edges := NewRows(1)
		copy(edges[0][:], []float32{1, 7, float32(math.NaN())})
		h.Albedo(edges, edges)
		if got := edges[0][:4]; got[0] != 1 || got[1] != 1 || !math.IsNaN(float64(got[2])) || got[3] != 0 {
			t.Errorf("%s: 1, 7, NaN and 0 give %v", set, got)
		}
	}
}
