package nonlinear

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/mixing"
)

// linearStatistics tests count linear pixels, drawn without the detector's own simulator.
func linearStatistics(d *Detector, noise []float64, count int) []float64 {
	const batch = 1024
	rng, spectra := mixing.NewRand(7), columns(d.endmembers)
	abundances := make([]float64, len(spectra))
	var all []float64
	for len(all) < count {
		statistics, _ := testAll(d, drawPixels(len(noise), batch, func(_ int, pixel []float64) {
			mixing.Simplex(abundances, rng)
			mixing.Linear(pixel, spectra, abundances)
			mixing.AddBandNoise(pixel, noise, rng)
		}))
		all = append(all, statistics...)
	}
	return all[:count]
}

func checkFalseAlarms(t *testing.T, endmembers *mat.Dense, pixels int, rates ...float64) {
	t.Helper()
	d := mustNew(t, endmembers)
	noise := unevenNoise(d.bands, 0.002)
	statistics := linearStatistics(d, noise, pixels)
	for _, pfa := range rates {
		got := fractionBelow(statistics, d.Threshold(noise, pfa, 1))
		t.Logf("asked for %g, flagged %.3g", pfa, got)
		if got < pfa/2 || got > min(2*pfa, pfa+0.02) {
			t.Errorf("pfa %g flags %g of linear pixels", pfa, got)
		}
	}
}

func TestFalseAlarmRate(t *testing.T) {
	t.Run("jasper", func(t *testing.T) {
		checkFalseAlarms(t, readSpectra(t, "jasper/endmembers.csv", 1), 100_000, 0.001, 0.01, 0.5)
	})
	for _, shape := range [][2]int{{100, 3}, {20, 4}, {6, 4}} {
		t.Run(fmt.Sprint(shape), func(t *testing.T) {
			checkFalseAlarms(t, randomEndmembers(mixing.NewRand(3), shape[0], shape[1], 0.02), 100_000, 0.001, 0.01, 0.5)
		})
	}
}

func TestFalseAlarmRateBeyondTheSimulation(t *testing.T) {
	if testing.Short() {
		t.Skip("tests a million pixels")
	}
	checkFalseAlarms(t, randomEndmembers(mixing.NewRand(3), 50, 3, 0), 1_000_000, 1e-4)
}

// A resumed flight keeps its model's threshold. These are what release 554c177, which
// searched the fine grid for every library, stored for a pfa of 0.01.
func TestStoredThresholdsKeepTheirRate(t *testing.T) {
	d := mustNew(t, randomEndmembers(mixing.NewRand(3), 100, 3, 0))
	if len(d.scales) != len(coarseGrid) {
		t.Fatal("the library does not get the coarse grid")
	}
	for least, threshold := range map[float64]float64{0.0005: 0.84266335, 0.002: 0.84407169, 0.02: 0.86256099} {
		if got := fractionBelow(linearStatistics(d, unevenNoise(100, least), 20_000), threshold); got < 0.007 || got > 0.014 {
			t.Errorf("at a noise of %g, the stored threshold flags %g of linear pixels", least, got)
		}
	}
}

func TestSortLowestSortsWhatTheQuantileReads(t *testing.T) {
	rng := mixing.NewRand(1)
	sample := make([]float32, 5000)
	for i := range sample {
		sample[i] = rng.Float32()
	}
	sorted := slices.Sorted(slices.Values(sample))
	for _, p := range []float64{1e-5, 0.0128, 0.0131, 0.3, 0.9999, 1} {
		partly := slices.Clone(sample)
		sortLowest(partly, p)
		if got, want := lowerQuantile(partly, p), lowerQuantile(sorted, p); got != want {
			t.Errorf("quantile %g is %v, want %v", p, got, want)
		}
	}
}

func TestThresholdIsRepeatableAndOrdered(t *testing.T) {
	d := mustNew(t, randomEndmembers(mixing.NewRand(1), 40, 3, 0))
	for _, noise := range [][]float64{unevenNoise(40, 0.01), make([]float64, 40)} {
		previous := 0.0
		for _, pfa := range []float64{1e-6, 1e-4, 0.01, 0.5} {
			threshold := d.Threshold(noise, pfa, 5)
			if !(threshold > previous) {
				t.Errorf("pfa %g gives %v, and a smaller one %v", pfa, threshold, previous)
			}
			previous = threshold
		}
		if again := d.Threshold(noise, 0.5, 5); again != previous {
			t.Errorf("the same seed gives %v, then %v", previous, again)
		}
	}
}

func TestThresholdIsTheSameOnAnyNumberOfCores(t *testing.T) {
	d, noise := mustNew(t, randomEndmembers(mixing.NewRand(1), 40, 3, 0)), unevenNoise(40, 0.01)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := d.Threshold(noise, 0.01, 5)
	runtime.GOMAXPROCS(mostSimulators)
	if got := d.Threshold(noise, 0.01, 5); got != want {
		t.Errorf("%d cores give %v, and one gives %v", mostSimulators, got, want)
	}
}

// With g/e = u^(1/20) for uniform u, every quantile is known.
func TestLowerQuantileExtendsAPowerLaw(t *testing.T) {
	statisticAt := func(u float64) float64 { return 2 / (1 + math.Pow(u, -1.0/20)) }
	sorted := make([]float32, 10_000)
	for i := range sorted {
		sorted[i] = float32(statisticAt((float64(i) + 0.5) / float64(len(sorted))))
	}
	for _, p := range []float64{1e-6, 1e-3, 0.1} {
		if got := lowerQuantile(sorted, p); got < statisticAt(0.9*p) || got > statisticAt(1.1*p) {
			t.Errorf("quantile %g is %v, want %v", p, got, statisticAt(p))
		}
	}
}

// The paper's experiment: 83 bands, fixed abundances, 21 dB, 10% false alarms.
// The wanted rates come from a separate float64 implementation.
func TestDetectionRates(t *testing.T) {
	const pixels, variance = 20_000, 0.0011
	endmembers := readSpectra(t, "spectra/materials.csv", 10)
	d, spectra, rng := mustNew(t, endmembers), columns(endmembers), mixing.NewRand(1)
	statisticsAt := func(gamma float64) []float64 {
		statistics, _ := testAll(d, drawPixels(d.bands, pixels, func(_ int, pixel []float64) {
			mixing.Bilinear(pixel, spectra, []float64{0.3, 0.6, 0.1}, gamma)
			mixing.AddNoise(pixel, math.Sqrt(variance), rng)
		}))
		return statistics
	}
	threshold := slices.Sorted(slices.Values(statisticsAt(0)))[pixels/10]
	for _, c := range []struct{ gamma, want float64 }{{1, 0.23}, {3, 0.91}, {5, 1}} {
		got := fractionBelow(statisticsAt(c.gamma), threshold)
		t.Logf("gamma %g: detected %.3f", c.gamma, got)
		if math.Abs(got-c.want) > 0.03 {
			t.Errorf("gamma %g: detected %.3f, want %.2f", c.gamma, got, c.want)
		}
	}
}
