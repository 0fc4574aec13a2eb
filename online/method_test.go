package online

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/internal/numeric/mixing"
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/choice"
	"github.com/swath/swath/internal/pixel/nonlinear"
	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/internal/pixel/subspace"
	"github.com/swath/swath/internal/testkit/unmixtest"
)

var methods = []string{MethodMKL, MethodFCLS, MethodPPNMM, MethodAuto, MethodScaled, MethodHapke}

// modelOf names each spectrum apart. It has standard errors if noise is given.
func modelOf(method string, spectra [][]float64, noise []float64) *Model {
	library := &calib.Library{Spectra: spectra}
	for j := range spectra {
		library.Names = append(library.Names, fmt.Sprint("material ", j))
	}
	return &Model{Endmembers: library, Noise: noise, Settings: Settings{Method: method, StandardErrors: noise != nil}}
}

// methodOf gives each endmember's abundance, then a standard error for each
// class, then the choice.
func methodOf(tb testing.TB, model *Model) unmixtest.Method {
	tb.Helper()
	unmixer, err := unmixerFor(model.matrix(), model)
	if err != nil {
		tb.Fatal(err)
	}
	count, unmix, diagnostics := len(model.Endmembers.Spectra), unmixer(), findDiagnostics(nil, simd.NewRows(len(planes.Numbered)))
	return unmixtest.Method{Outputs: count + len(model.Classes()) + 1, Unmix: func(y, out []simd.Row) {
		unmix(y, out[:count], diagnostics, out[count:len(out)-1])
		out[len(out)-1] = *diagnostics.choice
		for column, first := range &out[0] {
			for j := count; j < len(out) && math.IsNaN(float64(first)); j++ {
				out[j][column] = nan // as a worker does
			}
		}
	}}
}

func TestAutoMatchesTheBetterMethod(t *testing.T) {
	for _, count := range []int{3, 5, 8} {
		spectra := unmixtest.Minerals(t, 420, count)
		unmixers := map[string]unmixtest.Method{}
		for _, method := range methods {
			unmixers[method] = methodOf(t, modelOf(method, spectra, nil))
		}
		for cell, mix := range unmixtest.Models {
			scene, rmse := unmixtest.Mix(mixing.NewRand(1), spectra, 2500, mix), map[string]float64{}
			for method, unmixer := range unmixers {
				for n, result := range unmixer.Run(scene) {
					rmse[method] = math.Hypot(rmse[method], floats.Distance(result[:count], scene.Truth[n], 2)/math.Sqrt(float64(2500*count)))
				}
			}
			ratio := rmse[MethodAuto] / min(rmse[MethodFCLS], rmse[MethodMKL])
			t.Logf("%d endmembers, model %d: ppnmm %.4f, auto %.4f, ratio %.3f", count, cell, rmse[MethodPPNMM], rmse[MethodAuto], ratio)
			if !(ratio <= 1.1) {
				t.Error("auto is too far behind")
			}
		}
	}
}

// bandNoise rises and falls along the bands by a factor, around a root mean square.
func bandNoise(bands int, level, factor float64) []float64 {
	noise := make([]float64, bands)
	for i := range noise {
		noise[i] = math.Pow(factor, math.Abs(math.Cos(4*float64(i)/float64(bands))))
	}
	floats.Scale(level/math.Sqrt(mixing.MeanSquare(noise)), noise)
	return noise
}

// gaussianProcess is MKL's own model: a linear mixture plus a draw, of the given
// amplitude, from the process of the default kernel.
func gaussianProcess(t *testing.T, rng *rand.Rand, spectra [][]float64, amplitude float64) unmixtest.Model {
	t.Helper()
	rows, bands := modelOf("", spectra, nil).matrix(), len(spectra[0])
	kernel := mat.NewSymDense(bands, nil)
	for i := range bands {
		for j := range i {
			kernel.SetSym(i, j, math.Exp(-math.Pow(floats.Distance(rows.RawRowView(i), rows.RawRowView(j), 2), 2)/8))
		}
		kernel.SetSym(i, i, 1+1e-10)
	}
	var factor mat.Cholesky
	if !factor.Factorize(kernel) {
		t.Fatal("the kernel is not definite")
	}
	var root mat.TriDense
	factor.UTo(&root)
	return func(dst []float64, spectra [][]float64, a []float64) {
		mixing.Linear(dst, spectra, a)
		for row := range slices.Chunk(root.RawTriangular().Data, bands) {
			floats.AddScaled(dst, amplitude*rng.NormFloat64(), row)
		}
	}
}

// coverage returns the share of class sums within two standard errors of the
// truth, on pixels that hold at least half an even share of every endmember.
// It gives that among the pixels whose choice is fit, and among all.
func coverage(rng *rand.Rand, model *Model, method unmixtest.Method, mix unmixtest.Model, fit float64) (chosen, all float64) {
	spectra := model.Endmembers.Spectra
	count, scene := len(spectra), unmixtest.Scene{}
	for range 1024 {
		pixel, truth := make([]float64, len(model.Noise)), make([]float64, count)
		mixing.Simplex(truth, rng)
		floats.AddConst(1/float64(count), truth)
		floats.Scale(0.5, truth)
		mix(pixel, spectra, truth)
		mixing.AddBandNoise(pixel, model.Noise, rng)
		scene.Pixels, scene.Truth = append(scene.Pixels, pixel), append(scene.Truth, truth)
	}
	var covered, weights []float64
	classOf, gaps := model.classOf(), make([]float64, len(model.Classes()))
	truth := map[bool]float64{true: 1}
	for n, result := range method.Run(scene) {
		clear(gaps)
		for j, class := range classOf {
			gaps[class] += result[j] - scene.Truth[n][j]
		}
		for class, gap := range gaps {
			covered = append(covered, truth[math.Abs(gap) <= 2*result[count+class]])
			weights = append(weights, truth[model.Settings.Method != MethodAuto || result[len(result)-1] == fit])
		}
	}
	return stat.Mean(covered, weights), stat.Mean(covered, nil)
}

func TestStandardErrorsCoverTheTruth(t *testing.T) {
	rng := mixing.NewRand(1)
	polynomial := func(dst []float64, spectra [][]float64, a []float64) {
		mixing.Polynomial(dst, spectra, a, 0.6*rng.Float64()-0.3)
	}
	check := func(t *testing.T, spectra [][]float64) {
		t.Helper()
		weak, strong := gaussianProcess(t, rng, spectra, 0.03), gaussianProcess(t, rng, spectra, 0.1)
		for _, factor := range []float64{1, 7} {
			for _, c := range []struct {
				method, pixels string
				mix            unmixtest.Model
				fit            float64
				most           float64 // 1 where the pixels do not follow the method's model
			}{
				{MethodFCLS, "linear", mixing.Linear, choice.Linear, 0.99},
				{MethodPPNMM, "polynomial", polynomial, choice.Polynomial, 0.99},
				{MethodMKL, "weak process", weak, choice.MKL, 0.99},
				{MethodMKL, "strong process", strong, choice.MKL, 0.99},
				{MethodMKL, "linear", mixing.Linear, choice.MKL, 1},
				{MethodMKL, "bilinear", mixing.Fan, choice.MKL, 1},
				{MethodAuto, "linear", mixing.Linear, choice.Linear, 0.99},
			} {
				model := modelOf(c.method, spectra, bandNoise(len(spectra[0]), 0.005, factor))
				if names := model.Endmembers.Names; len(names) > 3 {
					names[2] = names[0]
				}
				chosen, all := coverage(rng, model, methodOf(t, model), c.mix, c.fit)
				t.Logf("%d endmembers, %g-fold noise, %s on %s: %.3f (%.3f of all)", len(spectra), factor, c.method, c.pixels, chosen, all)
				if !(chosen >= 0.90 && chosen <= c.most) {
					t.Errorf("want 0.90 to %.2f", c.most)
				}
			}
		}
	}
	t.Run("random", func(t *testing.T) { check(t, unmixtest.Spectra(rng, 100, 4, false)) })
	t.Run("minerals", func(t *testing.T) {
		for _, count := range []int{3, 8} {
			check(t, unmixtest.Minerals(t, 198, count))
		}
	})
}

// Whichever fit is heaviest, and however weak the nonlinearity.
func TestAutoErrorsCoverNonlinearPixels(t *testing.T) {
	rng := mixing.NewRand(1)
	check := func(t *testing.T, spectra [][]float64) {
		t.Helper()
		gammas := make([]float64, mixing.Pairs(len(spectra)))
		kinds := []struct {
			name string
			mix  unmixtest.Model
		}{
			{"Fan", mixing.Fan},
			{"GBM", func(dst []float64, spectra [][]float64, a []float64) {
				for i := range gammas {
					gammas[i] = rng.Float64()
				}
				mixing.GBM(dst, spectra, a, gammas)
			}},
			{"polynomial", func(dst []float64, spectra [][]float64, a []float64) {
				mixing.Polynomial(dst, spectra, a, 0.6*rng.Float64()-0.3)
			}},
			{"power", unmixtest.Models[2]},
			{"Hapke", mixing.Hapke{Sun: 1, View: 1}.Mix},
			{"strong process", gaussianProcess(t, rng, spectra, 0.1)},
		}
		for _, factor := range []float64{1, 7} {
			model := modelOf(MethodAuto, spectra, bandNoise(len(spectra[0]), 0.005, factor))
			method, mean := methodOf(t, model), 0.0
			for _, kind := range kinds {
				_, covered := coverage(rng, model, method, kind.mix, 0)
				t.Logf("%d endmembers, %g-fold noise, auto on %s: %.3f", len(spectra), factor, kind.name, covered)
				if !(covered >= 0.90) {
					t.Error("want at least 0.90")
				}
				mean += covered / float64(len(kinds))
			}
			if !(mean <= 0.99) {
				t.Errorf("%.3f of all are covered, want at most 0.99", mean)
			}
		}
	}
	t.Run("random", func(t *testing.T) { check(t, unmixtest.Spectra(rng, 100, 4, false)) })
	t.Run("minerals", func(t *testing.T) {
		for _, count := range []int{3, 8} {
			check(t, unmixtest.Minerals(t, 198, count))
		}
	})
}

func TestStandardErrorsOfTwins(t *testing.T) {
	scene := unmixtest.Mix(mixing.NewRand(1), unmixtest.NearTwins(0), 64, mixing.Linear)
	for _, method := range []string{MethodFCLS, MethodScaled, MethodHapke, MethodPPNMM, MethodAuto} {
		model := modelOf(method, scene.Spectra, bandNoise(120, 0.015, 1))
		apart := methodOf(t, model).Run(scene)[0][5]
		model.Endmembers.Names[4] = model.Endmembers.Names[0]
		if together := methodOf(t, model).Run(scene)[0][5]; !(apart > 0.15 && together < 0.05) {
			t.Errorf("%s: the standard error is %.3f for a twin, and %.3f for the sum of both", method, apart, together)
		}
	}
}

func TestPixelsAreIndependentWithStandardErrors(t *testing.T) {
	rng := mixing.NewRand(1)
	for _, shape := range [][2]int{{60, 5}, {40, 12}, {50, 1}, {3, 6}} {
		scene := unmixtest.Varied(rng, unmixtest.Spectra(rng, shape[0], shape[1], false), 128)
		for _, name := range methods {
			method := methodOf(t, modelOf(name, scene.Spectra, make([]float64, shape[0])))
			t.Run(fmt.Sprint(name, shape), func(t *testing.T) { unmixtest.Independent(t, method, scene) })
		}
	}
}

func unmixerFor(endmembers *mat.Dense, model *Model) (func() unmixFunc, error) {
	method, err := newMethod(endmembers, model)
	if err != nil {
		return nil, err
	}
	unmixer, err := method(model.Noise)
	if err != nil {
		return nil, err
	}
	return func() unmixFunc {
		tile := tileFor(endmembers)
		unmix := unmixer(tile)
		return func(pixels, abundances []simd.Row, diagnostics *diagnosticRows, standardErrors []simd.Row) {
			tile.Project(pixels) // as a worker does
			unmix(pixels, abundances, diagnostics, standardErrors)
		}
	}, nil
}

// tileFor returns a worker's tile, or one that keeps all bands if they are too few for the detector.
func tileFor(endmembers *mat.Dense) *subspace.Tile {
	if detector, err := nonlinear.New(endmembers); err == nil {
		return detector.NewWorker().Tile()
	}
	bands, _ := endmembers.Dims()
	identity := mat.NewDiagDense(bands, slices.Repeat([]float64{1}, bands))
	return subspace.NewBasis(mat.DenseCopyOf(identity), bands).NewTile()
}
