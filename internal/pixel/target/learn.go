package target

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/numeric/stats"
	"github.com/swath/swath/internal/pixel/stage"
)

// A target that stays in the sample teaches the filter to cancel it: 1% of the
// pixels hid it altogether. But leaving out ground that only resembles it brings
// false alerts. These were chosen on minerals planted in up to 10% of Jasper Ridge.
const (
	// A pixel is plainly a target within plainAngle radians of it, and nearer
	// than plainDistance of the way to the mean.
	plainAngle, plainDistance = 0.15, 0.5

	// A target that plainly covers more than groundShare of the sample is part of the ground.
	groundShare = 0.15

	// Pixels are left out above these scores, first by a filter that allows for
	// the target's error, and then by the stage's own.
	tolerantCut, scoreCut = 5, 7

	// Below leastCutFill a pixel stays in, whatever its score. It cancels little of a
	// target, and rare kinds of ground often look like a few percent of a mineral.
	leastCutFill = 0.1

	// A pixel is a fault of the camera at wildRatio times the peak that 99% of pixels stay below.
	wildRatio = 4
)

// Learn returns the ground for each set of bands in which some of the spectra are
// known, which is where they are not 0. It takes a few milliseconds for each.
func Learn(sample *stage.Sample, spectra [][]float64) (grounds []*Ground) {
	for _, g := range groupsOf(spectra) {
		if ground := g.learn(withoutWild(g.bins.sample(sample))); ground != nil {
			grounds = append(grounds, ground)
		}
	}
	return grounds
}

func (g *group) learn(sample *stage.Sample) *Ground {
	out, present := g.plainTargets(sample)
	without := func(out []bool) *Ground {
		return estimate(g.bins, sample.Where(func(i int) bool { return !out[i] }))
	}
	ground := without(out)
	if ground != nil && len(present) > 0 {
		markMixtures(out, sample, ground, present)
		ground = without(out)
	}
	if ground == nil {
		return nil
	}
	ground.Distance = medianDistance(sample, ground)
	high := g.highScores(sample, ground)
	if slices.Equal(high, out) {
		return ground
	}
	if ground = without(high); ground != nil {
		ground.Distance = medianDistance(sample, ground)
	}
	return ground
}

func withoutWild(sample *stage.Sample) *stage.Sample {
	peaks := make([]float32, len(sample.Pixels))
	for i, pixel := range sample.Pixels {
		var peak uint32
		for _, value := range pixel {
			peak = max(peak, math.Float32bits(value)&math.MaxInt32) // magnitudes are ordered as their bits are
		}
		peaks[i] = math.Float32frombits(peak)
	}
	limit := wildRatio * stats.Quantile(peaks, 0.99)
	return sample.Where(func(i int) bool { return peaks[i] <= limit })
}

// plainTargets marks the pixels that a target fills, which takes no covariance, and returns the targets that have some.
func (g *group) plainTargets(sample *stage.Sample) (marked []bool, present [][]float64) {
	spectra := simd.NewMatrix(mat.NewDense(len(g.spectra), len(g.bins), slices.Concat(g.spectra...)))
	outputs := sample.Run(func(pixels, outputs []simd.Row) {
		simd.Dot(&outputs[0], pixels, pixels)
		spectra.Mul(outputs[1:], pixels)
	}, 1+len(g.spectra))
	mean := sample.Mean()
	marked = make([]bool, len(sample.Pixels))
	leastCosine := math.Cos(plainAngle)
	for i, spectrum := range g.spectra {
		energy := floats.Dot(spectrum, spectrum)
		reach := plainDistance * floats.Distance(spectrum, mean, 2)
		var matches []int
		for pixel, product := range outputs[1+i] {
			own, shared := float64(outputs[0][pixel]), float64(product)
			near := own-2*shared+energy < reach*reach
			if near && shared > leastCosine*math.Sqrt(own*energy) {
				matches = append(matches, pixel)
			}
		}
		if len(matches) == 0 || float64(len(matches)) > groundShare*float64(len(marked)) {
			continue
		}
		present = append(present, spectrum)
		for _, pixel := range matches {
			marked[pixel] = true
		}
	}
	return marked, present
}

// markMixtures marks the pixels that hold part of a target, as around its edge. A
// matched filter that expects error in the spectrum cannot use that error to cancel them.
func markMixtures(marked []bool, sample *stage.Sample, ground *Ground, spectra [][]float64) {
	loaded := ground.loaded()
	filters := mat.NewDense(len(spectra), len(loaded), nil)
	for row, spectrum := range spectra {
		errorVariance := spectrumError * spectrumError * power(spectrum)
		weights := filters.RawRowView(row)
		for i, length := range ground.whiten(spectrum) {
			weight := length * math.Sqrt(loaded[i]) / (loaded[i] + errorVariance)
			for bin, value := range ground.Directions[i] {
				weights[bin] += weight * float64(value)
			}
		}
	}
	matrix := simd.NewMatrix(filters)
	for _, values := range sample.Run(func(pixels, outputs []simd.Row) { matrix.Mul(outputs, pixels) }, len(spectra)) {
		median := stats.Median(values)
		const quartileDeviations = 0.6745
		spread := (median - stats.Quantile(values, 0.25)) / quartileDeviations // targets lie only above
		for pixel, value := range values {
			marked[pixel] = marked[pixel] || value > median+tolerantCut*spread
		}
	}
}

func medianDistance(sample *stage.Sample, ground *Ground) float64 {
	whitener, w := ground.newWhitener(), newWorkspace(len(ground.Mean))
	distances := sample.Run(func(pixels, outputs []simd.Row) { whitener.apply(w.white, &outputs[0], pixels, w.binned) }, 1)
	return float64(min(stats.Median(distances[0]), math.MaxFloat32))
}

// highScores marks the pixels that score above scoreCut for any spectrum, with more than leastCutFill of it.
func (g *group) highScores(sample *stage.Sample, ground *Ground) []bool {
	whitener, w := ground.newWhitener(), newWorkspace(len(ground.Mean))
	filters := g.filters(ground)
	scoreCuts, leastFills := filled(scoreCut), filled(leastCutFill)
	flags := sample.Run(func(pixels, outputs []simd.Row) {
		whitener.apply(w.white, w.distance, pixels, w.binned)
		outputs[0] = zeros
		for _, f := range filters {
			f.measure(w)
			simd.CopyWhere(&outputs[0], &ones, simd.Less(&scoreCuts, w.score)&simd.Less(&leastFills, w.fill))
		}
	}, 1)[0]
	marked := make([]bool, len(flags))
	for pixel, flag := range flags {
		marked[pixel] = flag == 1
	}
	return marked
}

func (g *group) filters(ground *Ground) (filters []*filter) {
	for _, spectrum := range g.spectra {
		filters = append(filters, newFilter(ground, spectrum))
	}
	return filters
}
