package variation

import (
	"math"
	"slices"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/numeric/stats"
	"github.com/swath/swath/internal/pixel/fcls"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/stage"
)

const (
	// A pixel is pure if one class has more than pureFraction of it.
	pureFraction = 0.9

	// A class with enoughPure pure pixels needs no mixed ones.
	// More than mostPixels added nothing on Jasper Ridge or Samson.
	enoughPure, mostPixels = 32, 384

	// mixedPixels is how many of all its pixels stand in for a class without enough pure ones.
	mixedPixels = 256

	// A pure pixel whose residual has over outlierRatio times the median energy of its class is some other thing.
	outlierRatio = 16

	// A pixel counts as linear up to a multiple of the lower quartile of the screen's energies.
	// That for mixed pixels keeps 99% of Gaussian ones. Pure pixels vary more, and are seldom nonlinear.
	mixedRatio, pureRatio = 10, 100
)

// A class holds the pixels in which it has the largest fraction, in the sample's order.
type class struct{ all, pure stage.Sample }

// classify unmixes a sample linearly, and sorts its pixels by class.
func classify(sample *stage.Sample, materials Materials) ([]class, error) {
	unmixer, err := fcls.New(lanes.Matrix(materials.Spectra))
	if err != nil {
		return nil, err
	}
	worker := unmixer.NewWorker()
	fractions := sample.Run(func(pixels, outputs []simd.Row) { worker.Fit(pixels, outputs, ^simd.Mask(0)) }, len(materials.Spectra))

	classes := make([]class, slices.Max(materials.ClassOf)+1)
	sums := make([]float32, len(classes))
	for i, pixel := range sample.Pixels {
		clear(sums)
		for endmember, c := range materials.ClassOf {
			sums[c] += fractions[endmember][i]
		}
		largest := slices.Max(sums)
		if math.IsNaN(float64(largest)) {
			continue
		}
		c := &classes[slices.Index(sums, largest)]
		c.all.Pixels = append(c.all.Pixels, pixel)
		if largest > pureFraction {
			c.pure.Pixels = append(c.pure.Pixels, pixel)
		}
	}
	return classes, nil
}

// classResiduals are those of some of all the pixels of a class, and of some of its pure ones.
type classResiduals struct{ all, pure []residual }

// linearPixels returns for each class the residuals that show its variation: those
// of its pure pixels or, if they are too few, of its mixed ones.
//
// Any of them may be nonlinear, since strong nonlinearity can even pass for purity.
// So a first test, learnt from the half of each class that fits best, screens them.
func linearPixels(p *process, classes []classResiduals) [][]residual {
	all := make([][]residual, len(classes))
	linear := make([][]residual, len(classes))
	for i, c := range classes {
		all[i] = c.all
		linear[i] = within(nil, all[i], quantile(nil, all[i], 0.5))
	}
	screen := p.filters(linear, screeningRidge)
	usual := quantile(screen, slices.Concat(all...), 0.25)
	for i, c := range classes {
		pure := within(nil, c.pure, outlierRatio*quantile(nil, c.pure, 0.5))
		linear[i] = within(screen, pure, pureRatio*usual)
		if len(linear[i]) < enoughPure {
			linear[i] = within(screen, all[i], mixedRatio*usual)
		}
	}
	return linear
}

// quantile returns the energy that a share of some residuals stay below.
func quantile(filters [][]float64, residuals []residual, share float64) float64 {
	return float64(stats.QuantileInPlace(energies(filters, residuals), share))
}

// within returns the residuals whose energy is at most a limit.
func within(filters [][]float64, residuals []residual, limit float64) (kept []residual) {
	for i, energy := range energies(filters, residuals) {
		if float64(energy) <= limit {
			kept = append(kept, residuals[i])
		}
	}
	return kept
}
