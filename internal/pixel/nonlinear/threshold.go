package nonlinear

import (
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/numeric/stats"
)

const (
	// tailPixels simulated pixels below a threshold fix its rate to about an eighth.
	tailPixels = 64
	// The simulation's length stays between these, and above the least it also
	// stays within workLimit multiply-adds.
	leastPixels = 1 << 14
	mostPixels  = 1 << 17
	workLimit   = 2e10

	// More goroutines than mostSimulators would only wait for their random numbers.
	mostSimulators = 4
)

// Threshold returns the value that the statistic of a linear pixel falls below
// with probability pfa; flag a pixel when statistic < threshold. noise holds each
// band's standard deviation, in the endmembers' units.
//
// The value comes from simulated pixels that are run through [Worker.Test]. The
// same arguments and kernel set always give the same value, on any number of cores.
func (d *Detector) Threshold(noise []float64, pfa float64, seed uint64) float64 {
	if len(noise) != d.bands {
		panic("detect: the noise and the endmembers differ in their bands")
	}
	if !(pfa > 0) {
		return 0
	}
	pixels := max(min(tailPixels/pfa, mostPixels, workLimit/float64(d.work())), leastPixels)
	tiles := int(math.Ceil(pixels / simd.Width))

	source := newLinearSource(d.endmembers, noise, seed, tiles)
	statistics := make([]float32, tiles*simd.Width)
	var group sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), mostSimulators) {
		group.Go(func() {
			worker := d.NewWorker()
			var share simd.Row
			for index, tile := range source.tiles {
				worker.Test(tile, (*simd.Row)(statistics[index*simd.Width:]), &share)
			}
		})
	}
	group.Wait()
	sortLowest(statistics, pfa)
	return lowerQuantile(statistics, pfa)
}

// sortLowest sorts as much of a sample's start as lowerQuantile reads.
func sortLowest(sample []float32, probability float64) {
	const slack = 3 // for the rounding of ranks
	size := float64(len(sample))
	count := max(probability*size, tailPixels) + slack
	bound := stats.QuantileInPlace(sample, count/size)
	low := 0
	for i, v := range sample {
		if v <= bound {
			sample[low], sample[i] = v, sample[low]
			low++
		}
	}
	slices.Sort(sample[:low])
}

// lowerQuantile estimates a quantile of the statistic from a sorted sample.
//
// Beyond the sample's reach it follows the tail of x = log(e/g). For any one
// process, e/g is a ratio of quadratic forms in Gaussian noise, whose tail is a
// power law; so that of x is exponential, and the mean excess gives its rate.
func lowerQuantile(sorted []float32, probability float64) float64 {
	size := float64(len(sorted))
	if rank := math.Round(probability * size); rank >= tailPixels {
		return float64(sorted[int(min(rank, size-1))])
	}
	logRatio := func(statistic float32) float64 {
		t := max(float64(statistic), math.SmallestNonzeroFloat32)
		return math.Log((2 - t) / t)
	}
	start, excess := logRatio(sorted[tailPixels]), 0.0
	for _, statistic := range sorted[:tailPixels] {
		excess += (logRatio(statistic) - start) / tailPixels
	}
	x := start + excess*math.Log(tailPixels/(probability*size))
	return 2 / (1 + math.Exp(x))
}
