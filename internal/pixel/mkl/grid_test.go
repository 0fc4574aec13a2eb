package mkl

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/mixing"
	"github.com/swath/swath/internal/testkit/unmixtest"
)

// The fit is C(C + mu I)⁻¹ times the pixel, where C = uMM' + (1-u)K.
func TestFreedomIsTheTraceOfTheFit(t *testing.T) {
	const bands = 60
	endmembers := mat.DenseCopyOf(unmixtest.Scene{Spectra: unmixtest.Spectra(mixing.NewRand(1), bands, 5, false)}.Endmembers())
	opts := Options{Kernel: gaussian, Width: defaultWidth, Mu: defaultMu}
	m, err := New(endmembers, opts)
	if err != nil {
		t.Fatal(err)
	}
	for _, weight := range []float64{minU, 0.2, 0.7, 0.95, 0.999, 1} {
		got := m.spectrum.smoother(weight).freedom
		var covariance, inverse mat.Dense
		covariance.Mul(endmembers, endmembers.T())
		covariance.Apply(func(i, j int, linear float64) float64 {
			kernel := opts.kernel(endmembers.RawRowView(i), endmembers.RawRowView(j))
			return kernel + weight*(linear-kernel) + opts.Mu*float64(1-min(max(i-j, j-i), 1))
		}, &covariance)
		if err := inverse.Inverse(&covariance); err != nil {
			t.Fatal(err)
		}
		if want := bands - opts.Mu*inverse.Trace(); !(math.Abs(got-want) < 0.01) {
			t.Errorf("at u = %g the freedom is %.3f, want %.3f", weight, got, want)
		}
	}
}

// The reference leaves out most of K's eigenvectors. It must still solve the whole problem.
func TestSpectrumHoldsTheKernelAndTheEndmembers(t *testing.T) {
	const bands = 200
	endmembers := mat.DenseCopyOf(unmixtest.Scene{Spectra: unmixtest.Spectra(mixing.NewRand(1), bands, 4, false)}.Endmembers())
	for _, kernel := range []string{gaussian, polynomial} {
		opts := Options{Kernel: kernel, Width: defaultWidth, Mu: defaultMu}
		s, err := diagonalise(endmembers, opts)
		if err != nil {
			t.Fatal(err)
		}
		var gap, members mat.Dense
		gap.Product(s.vectors.T(), mat.NewDiagDense(len(s.values), s.values), s.vectors)
		gap.Apply(func(i, j int, v float64) float64 {
			return opts.kernel(endmembers.RawRowView(i), endmembers.RawRowView(j)) - v
		}, &gap)
		members.Mul(s.vectors.T(), s.members)
		if norm := gap.Norm(2); !(norm < 1e-8) || !mat.EqualApprox(&members, endmembers, 1e-10) || len(s.values) > bands/2 {
			t.Errorf("%s: %d vectors leave %g of the kernel, or do not span the endmembers", kernel, len(s.values), norm)
		}
	}
}
