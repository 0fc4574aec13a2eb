package nonlinear

import "github.com/swath/swath/internal/numeric/simd"

// A Worker holds the scratch space for testing tiles. It serves one goroutine at a time.
type Worker struct {
	detector *Detector

	residual, coordinates, energies, costs, scratch []simd.Row

	total    *simd.Row // |y|^2
	linear   *simd.Row // e
	misfit   *simd.Row // g, under the likeliest process so far
	best     *simd.Row // that process's cost
	leftover *simd.Row // the energy outside the current scale's part of the basis
}

// NewWorker returns a worker for this detector.
func (d *Detector) NewWorker() *Worker {
	sums := simd.NewRows(5)
	var scratch []simd.Row
	if d.toRest != nil {
		scratch = d.toRest.NewScratch()
	}
	return &Worker{
		scratch:     scratch,
		detector:    d,
		residual:    simd.NewRows(d.bands),
		coordinates: simd.NewRows(d.rank),
		energies:    simd.NewRows(d.rank + 1),
		costs:       simd.NewRows(ratioSteps),
		total:       &sums[0],
		linear:      &sums[1],
		misfit:      &sums[2],
		best:        &sums[3],
		leftover:    &sums[4],
	}
}

// Test computes the statistic and the nonlinear share of each column of y, which
// has a row for each band. A column of zeros, like any pixel that the endmembers
// fit exactly, gets 1 and 0. Test does not change y and does not allocate.
func (w *Worker) Test(y []simd.Row, statistic, share *simd.Row) {
	if len(y) < w.detector.bands {
		panic("detect: the tile has fewer bands than the endmembers")
	}
	w.project(y)
	w.search()
	w.finish(statistic, share)
}
