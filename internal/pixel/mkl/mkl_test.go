package mkl

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/mixing"
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/testkit/unmixtest"
)

// methods returns the fast and reference forms. Their outputs are the
// abundances, u and the angle.
func methods(tb testing.TB, s unmixtest.Scene, opts Options) (fast, reference unmixtest.Method) {
	tb.Helper()
	m, err := New(s.Endmembers(), opts)
	if err != nil {
		tb.Fatal(err)
	}
	count := len(s.Spectra)
	wrap := func(w *Worker) unmixtest.Method {
		return unmixtest.Method{Outputs: count + 2, Unmix: func(y, out []simd.Row) {
			w.Unmix(y, out[:count], &out[count], &out[count+1])
		}}
	}
	return wrap(m.NewWorker()), wrap((&Unmixer{spectrum: m.spectrum}).NewWorker())
}

func defaults(tb testing.TB) func(unmixtest.Scene) unmixtest.Method {
	return func(s unmixtest.Scene) unmixtest.Method {
		fast, _ := methods(tb, s, Options{})
		return fast
	}
}

func TestJasper(t *testing.T) {
	scene, want := unmixtest.Jasper(t), unmixtest.JasperExpected(t, 0, 4)
	fast, reference := methods(t, scene, Options{})
	unmixtest.EachSet(t, func(t *testing.T) {
		got, mean := fast.Run(scene), 0.0
		unmixtest.Agree(t, got, want)
		for _, result := range got {
			mean += result[5] / float64(len(got))
		}
		if !(math.Abs(mean-0.060) < 0.001) {
			t.Errorf("the mean angle is %.4f, want 0.060", mean)
		}
	})
	scene.Pixels = scene.Pixels[:300]
	unmixtest.Agree(t, reference.Run(scene), want[:300])
}

func compare(t *testing.T, scene unmixtest.Scene, opts Options) {
	t.Helper()
	fast, reference := methods(t, scene, opts)
	want := reference.Run(scene)
	unmixtest.EachSet(t, func(t *testing.T) { unmixtest.Agree(t, fast.Run(scene), want) })
}

func TestFastAgreesWithReference(t *testing.T) {
	settings := []Options{{Kernel: polynomial}, {Width: 5, Mu: 0.001}, {Width: 0.5, Mu: 0.1}}
	for n, shape := range unmixtest.Shapes {
		for k, opts := range []Options{{}, settings[n%3]} {
			rough := (n+k)%2 == 1
			t.Run(fmt.Sprint(shape, rough, opts), func(t *testing.T) {
				rng := mixing.NewRand(uint64(2*n + k))
				compare(t, unmixtest.Varied(rng, unmixtest.Spectra(rng, shape[0], shape[1], rough), 128), opts)
			})
		}
	}
}

func TestIllConditioned(t *testing.T) {
	for _, gap := range []float64{1e-2, 1e-4, 0} {
		for _, mu := range []float64{1e-2, 2e-4, 1e-6} {
			t.Run(fmt.Sprint(gap, mu), func(t *testing.T) {
				compare(t, unmixtest.Varied(mixing.NewRand(1), unmixtest.NearTwins(gap), 128), Options{Mu: mu})
			})
		}
	}
}

func TestPaperTable(t *testing.T) {
	unmixtest.Table(t, [3][3]float64{{.0112, .0360, .0286}, {.0211, .0331, .0402}, {.0204, .0245, .0355}}, defaults(t))
}

func TestColumnsAreIndependent(t *testing.T) {
	for _, count := range []int{3, 12} {
		rng := mixing.NewRand(1)
		scene := unmixtest.Varied(rng, unmixtest.Spectra(rng, 60, count, false), 500)
		fast, _ := methods(t, scene, Options{})
		unmixtest.EachSet(t, func(t *testing.T) { unmixtest.Independent(t, fast, scene) })
	}
}

func TestNoLinearPartIsMasked(t *testing.T) {
	scene := unmixtest.Scene{Spectra: [][]float64{{0.1, 0.5, 0.9}}, Pixels: [][]float64{{-0.1, -0.5, -0.9}}}
	fast, reference := methods(t, scene, Options{})
	want := [][]float64{{math.NaN(), math.NaN(), math.NaN()}}
	unmixtest.Agree(t, fast.Run(scene), want)
	unmixtest.Agree(t, reference.Run(scene), want)
}

func TestNewNamesTheCause(t *testing.T) {
	good := mat.NewDense(2, 1, []float64{0.1, 0.2})
	for _, c := range []struct {
		endmembers mat.Matrix
		opts       Options
		want       string
	}{
		{good, Options{Kernel: "cubic"}, "cubic"},
		{good, Options{Width: -1}, "width"},
		{good, Options{Mu: math.NaN()}, "mu"},
		{&mat.Dense{}, Options{}, "empty"},
		{mat.NewDense(2, 1, []float64{0.1, math.NaN()}), Options{}, "band 2"},
	} {
		if _, err := New(c.endmembers, c.opts); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error that mentions %q", err, c.want)
		}
	}
}

func BenchmarkUnmix(b *testing.B) { unmixtest.Benchmark(b, defaults(b)) }

func BenchmarkNew(b *testing.B) {
	for _, shape := range [][2]int{{198, 4}, {425, 4}, {425, 8}, {425, 12}} {
		endmembers := unmixtest.Scene{Spectra: unmixtest.Spectra(mixing.NewRand(1), shape[0], shape[1], false)}.Endmembers()
		b.Run(fmt.Sprint(shape[0], "x", shape[1]), func(b *testing.B) {
			for b.Loop() {
				if _, err := New(endmembers, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
