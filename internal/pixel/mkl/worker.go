package mkl

import (
	"gonum.org/v1/gonum/floats"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/subspace"
)

// maxTrials leaves room for a search to bisect down to float32's resolution.
const maxTrials = interpolatingTrials + 28

// A step in h is final if |h| is 50 times as long, since the step's own error
// is a small share of its length. The factor is squared here.
var finalStep = lanes.Constant(50 * 50)

// A Worker holds the scratch space for unmixing, and serves one goroutine at a time.
type Worker struct {
	tables    *tables
	shared    *subspace.Map // to z, or nil
	reference *reference
	search    *search
	nnls      *lanes.NNLS
	angle     *lanes.SpectralAngle

	z, residual, beta   []simd.Row // in the short basis; residual is z - Mh
	weights             []simd.Row // 1/u, then 1/((1-u)λ + mu) for each eigenvalue λ
	h, step             []simd.Row
	energy, size, spare *simd.Row // |y|², |h|² and scratch
	sum                 *simd.Row // of h
	unsolved            simd.Mask // the lanes that the reference took
}

// NewWorker returns a worker that shares the unmixer's tables.
func (m *Unmixer) NewWorker() *Worker {
	if m.tables == nil {
		return &Worker{reference: newReference(m.spectrum), sum: lanes.NewRow()}
	}
	size, count := m.tables.members.Dims()
	return &Worker{
		tables: m.tables, reference: newReference(m.spectrum),
		search: newSearch(), nnls: lanes.NewNNLS(count), angle: lanes.NewSpectralAngle(),
		z: simd.NewRows(size), residual: simd.NewRows(size), beta: simd.NewRows(size),
		weights: simd.NewRows(1 + size), h: simd.NewRows(count), step: simd.NewRows(count),
		energy: lanes.NewRow(), size: lanes.NewRow(), spare: lanes.NewRow(), sum: lanes.NewRow(),
	}
}

// Unmix unmixes the tile y, which has one row per band and is left unchanged.
// It writes one row of abundances per endmember, the linear part's weight u,
// and the angle in radians between each pixel and its reconstruction. A pixel
// with no linear part (h = 0), such as one of zeros, gets NaN in all of them,
// as does one that is not finite. Unmix does not allocate.
func (w *Worker) Unmix(y, abundances []simd.Row, u, angle *simd.Row) {
	w.unsolved = ^simd.Mask(0)
	if w.tables != nil {
		live := w.start(y)
		w.unsolved = w.optimise(live, u)
		w.report(live, abundances, u, angle)
	}
	for column := range lanes.Columns(w.unsolved) {
		w.reference.unmix(column, y, abundances, u, angle)
		w.sum[column] = float32(floats.Sum(w.reference.h))
	}
}

// Coordinates returns the pixels last unmixed in a Basis that is not nil, and
// their squared lengths. The caller must not change them.
func (w *Worker) Coordinates() (z []simd.Row, energy *simd.Row) { return w.z, w.energy }

// Misfit writes the squared distance of each pixel last unmixed from its
// reconstruction. It means nothing where the abundances are NaN.
func (w *Worker) Misfit(dst *simd.Row) {
	if w.tables != nil {
		simd.Dot(w.spare, w.z, w.z)
		simd.Sub(w.spare, w.energy, w.spare)
		simd.Max(w.spare, w.spare, lanes.Zero)
		simd.Dot(dst, w.beta, w.beta)
		simd.Mul(dst, dst, w.tables.muRow)
		simd.Mul(dst, dst, w.tables.muRow)
		simd.Add(dst, dst, w.spare)
	}
	simd.CopyWhere(dst, &w.reference.misfit, w.unsolved)
}

// start projects the pixels, fits them linearly, and returns the lanes in use.
func (w *Worker) start(y []simd.Row) simd.Mask {
	w.project(y)
	w.tables.ridge.Mul(w.h, w.z)
	copy(w.residual, w.z)
	w.tables.members.MulSub(w.residual, w.h)
	return simd.Less(lanes.Zero, w.energy) & lanes.Finite(w.energy)
}

// optimise searches for u, and returns the lanes that did not converge. A lane
// that has converged is frozen, so that its neighbours cannot affect it.
func (w *Worker) optimise(live simd.Mask, u *simd.Row) simd.Mask {
	w.search.reset()
	for trial := 0; trial < maxTrials && live != 0; trial++ {
		simd.Sub(u, lanes.One, w.search.now.t)
		rough := w.fit(live, u)
		w.imbalance(w.search.now.f)
		live &= rough | w.search.step(live, w.tables.resolution)
	}
	return live
}

// fit moves h to the best for u, and returns the lanes in which it moved far.
// It works from the residual of the last h, so each trial also corrects the
// rounding errors of the one before.
func (w *Worker) fit(live simd.Mask, u *simd.Row) (rough simd.Mask) {
	inverseU, descent := &w.weights[0], w.nnls.Descent
	simd.Div(inverseU, lanes.One, u)
	w.weigh()
	w.tables.hessian.Mul(w.nnls.Gram, w.weights)
	w.tables.adjoint.Mul(descent, w.beta)
	for j := range w.h {
		simd.Mul(w.spare, &w.h[j], inverseU)
		simd.Sub(&descent[j], &descent[j], w.spare)
	}
	old := w.h
	w.h, w.step = w.step, old
	w.nnls.Solve(w.h, old, live)
	for j := range w.h {
		if ^live != 0 {
			simd.CopyWhere(&w.h[j], &old[j], ^live)
		}
		simd.Sub(&w.step[j], &w.h[j], &old[j])
	}
	w.tables.members.MulSub(w.residual, w.step)

	simd.Dot(w.size, w.h, w.h)
	simd.Dot(w.spare, w.step, w.step)
	simd.Mul(w.spare, w.spare, finalStep)
	return simd.Less(w.size, w.spare)
}

func (w *Worker) weigh() {
	simd.Weigh(w.weights[1:], w.beta, w.residual, w.tables.values, w.search.now.t, w.tables.mu)
}

// imbalance sets dst to |h/u| / sqrt(beta'K beta) - 1. It has the sign of -J',
// and is close to a ratio of two lines in u, which the search makes use of.
func (w *Worker) imbalance(dst *simd.Row) {
	simd.WeightedEnergy(dst, w.weights[1:], w.residual, w.tables.values)
	simd.Div(dst, w.size, dst)
	simd.Sqrt(dst, dst)
	simd.Mul(dst, dst, &w.weights[0])
	simd.Sub(dst, dst, lanes.One)
}

func (w *Worker) report(live simd.Mask, abundances []simd.Row, u, angle *simd.Row) {
	w.weigh()
	fit := w.residual
	for i := range fit {
		simd.Mul(w.spare, &w.beta[i], w.tables.muRow)
		simd.Sub(&fit[i], &w.z[i], w.spare)
	}
	w.angle.Measure(angle, w.energy, w.z, fit)

	sum := w.sum
	lanes.Sum(sum, w.h)
	masked := ^(live & simd.Less(lanes.Zero, sum))
	for j := range w.h {
		simd.Div(&abundances[j], &w.h[j], sum)
		simd.CopyWhere(&abundances[j], lanes.NaN, masked)
	}
	simd.CopyWhere(u, lanes.NaN, masked)
	simd.CopyWhere(angle, lanes.NaN, masked)
}
