package nonlinear

import "github.com/swath/swath/internal/numeric/simd"

// project takes the pixels to their coordinates. The linear part
// is subtracted first: it holds nearly all the energy, and in float32 it would
// swamp the rest in a difference of norms.
func (w *Worker) project(y []simd.Row) {
	d := w.detector
	linear, rest := w.coordinates[:d.linear], w.coordinates[d.linear:]
	d.toLinear.Mul(linear, y)
	d.fromLinear.Residual(w.residual, y, linear)
	*w.linear = simd.Row{}
	simd.AddEnergy(w.linear, w.residual)
	*w.total = *w.linear
	simd.AddEnergy(w.total, linear)
	if d.toRest != nil {
		d.toRest.Mul(rest, w.residual, w.linear, w.scratch)
	}
	*w.leftover = simd.Row{}
	if d.rank == d.bands {
		return
	}
	simd.AddEnergy(w.leftover, rest)
	for p, inside := range w.leftover {
		if w.leftover[p] = w.linear[p] - inside; w.leftover[p] < 0 {
			w.leftover[p] = 0
		}
	}
}
