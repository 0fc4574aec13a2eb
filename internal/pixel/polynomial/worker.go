package polynomial

import (
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/fcls"
	"github.com/swath/swath/internal/pixel/lanes"
)

// These end the search of a pixel that the model suits too poorly to converge,
// without and with a rival.
const maxSteps, rivalSteps = 40, 3

var (
	// A step shorter than 0.0001 is the last. The length is squared here.
	lastStep = lanes.Constant(1e-4 * 1e-4)
	// A misfit has risen only if by more than rounding could cause: these
	// shares of itself and of |y|².
	ownSlack, energySlack = lanes.Constant(1 + 1e-4), lanes.Constant(1e-8)
)

// A Worker holds the scratch space for unmixing, and serves one goroutine at a time.
type Worker struct {
	*Unmixer
	fcls  *fcls.Worker
	nnls  *lanes.NNLS
	angle *lanes.SpectralAngle

	// In the short basis: the pixel, x⊙x, and what the polynomial and linear fits leave.
	z, square, residual, linearResidual []simd.Row
	pairs, sums, inputs                 []simd.Row // what squares takes, moments gives and hessian takes
	cross, previous, next               []simd.Row // one for each endmember
	taken, descent                      []simd.Row // the last step, and the negative gradient where it began

	energy, outside *simd.Row // |y|², and its part outside the basis
	b, twiceB       *simd.Row
	size, misfit    *simd.Row // |x⊙x|² and |residual|²
	limit           *simd.Row // the misfit above which a step was too long
	share           *simd.Row // of a Gauss-Newton step that is taken
	factor, spare   *simd.Row
	bounded         simd.Mask // where b is at a bound
}

// NewWorker returns a worker that shares the unmixer's tables.
func (m *Unmixer) NewWorker() *Worker {
	size, count := m.members.Dims()
	w := &Worker{
		Unmixer: m, fcls: m.linear.NewWorker(), nnls: lanes.NewNNLS(count), angle: lanes.NewSpectralAngle(),
		z: simd.NewRows(size), square: simd.NewRows(size), residual: simd.NewRows(size), linearResidual: simd.NewRows(size),
		pairs: simd.NewRows(simd.Triangle(count)), sums: simd.NewRows(simd.Triangle(count) + 2*count), inputs: simd.NewRows(count + 1),
		cross: simd.NewRows(count), previous: simd.NewRows(count), next: simd.NewRows(count),
		taken: simd.NewRows(count), descent: simd.NewRows(count), share: lanes.NewRow(),
		energy: lanes.NewRow(), outside: lanes.NewRow(), b: lanes.NewRow(), twiceB: lanes.NewRow(), size: lanes.NewRow(),
		misfit: lanes.NewRow(), limit: lanes.NewRow(), factor: lanes.NewRow(), spare: lanes.NewRow(),
	}
	w.inputs[count] = *lanes.One
	return w
}

// Unmix unmixes the tile y, which has one row per band and is left unchanged.
// It writes one row of abundances per endmember, b, and the angle in radians
// between each pixel and its reconstruction. A pixel that is all zeros, or not
// finite, gets NaN in all of them. Unmix does not allocate.
func (w *Worker) Unmix(y, abundances []simd.Row, b, angle *simd.Row) {
	w.Take(y)
	w.fcls.Fit(w.z, abundances, ^simd.Mask(0))
	w.Refine(abundances, b, angle, nil)
	w.Angle(angle, 0)
}

// Take loads a tile.
func (w *Worker) Take(y []simd.Row) {
	_, bands := w.project.Dims()
	simd.Dot(w.energy, y[:bands], y)
	w.TakeInFrame(y, w.energy)
}

// TakeInFrame is Take for pixels given by their coordinates and squared lengths.
func (w *Worker) TakeInFrame(coordinates []simd.Row, energy *simd.Row) {
	*w.energy = *energy
	w.project.Mul(w.z, coordinates)
	simd.Dot(w.outside, w.z, w.z)
	simd.Sub(w.outside, w.energy, w.outside)
	simd.Max(w.outside, w.outside, lanes.Zero)
}

// Linear writes the abundances and squared residual of the fit with b = 0.
func (w *Worker) Linear(abundances []simd.Row, misfit *simd.Row) {
	w.fcls.Fit(w.z, abundances, ^simd.Mask(0))
	w.members.Residual(w.linearResidual, w.z, abundances)
	simd.Dot(misfit, w.linearResidual, w.linearResidual)
	simd.Add(misfit, misfit, w.outside)
}

// Energy returns |y|² for the tile taken up. The caller must not change it.
func (w *Worker) Energy() *simd.Row { return w.energy }

// Refine improves the abundances a of the tile taken up, and writes
// their b and squared residual. A step that raises the misfit is halved. A lane
// that has converged is frozen, so that its neighbours cannot affect it.
//
// If rival is not nil, it is a misfit above which the fit is of no use, and the
// search ends as soon as more steps are not worth their cost.
func (w *Worker) Refine(a []simd.Row, b, misfit, rival *simd.Row) {
	a = a[:len(w.next)]
	w.evaluate(a)
	live, worse := lanes.Finite(w.misfit), simd.Mask(0)
	for step := 0; step < maxSteps && (rival == nil || step < rivalSteps) && live != 0; step++ {
		advancing := live &^ worse
		simd.Mul(w.factor, w.misfit, ownSlack)
		simd.Mul(w.spare, w.energy, energySlack)
		simd.Add(w.spare, w.spare, w.factor)
		simd.CopyWhere(w.limit, w.spare, advancing)
		w.propose(a, advancing)
		if rival == nil {
			w.relax(a, advancing, step)
		}
		w.move(a, advancing, live&worse)
		w.evaluate(a)
		worse = worse&^live | live&^simd.Less(w.misfit, w.limit)
		simd.Dot(w.spare, w.taken, w.taken)
		live &= simd.Less(lastStep, w.spare)
		if rival != nil {
			live &= w.promising(rival, worse)
		}
	}
	if worse != 0 {
		simd.CopyRowsWhere(a, w.previous, worse)
		w.evaluate(a)
	}
	*b = *w.b
	simd.Add(misfit, w.misfit, w.outside)
}

// move takes a to next in the advancing lanes, and half way back in the retreating ones.
func (w *Worker) move(a []simd.Row, advancing, retreating simd.Mask) {
	simd.CopyRowsWhere(w.previous, a, advancing)
	simd.CopyRowsWhere(a, w.next, advancing)
	if retreating != 0 {
		simd.AddScaled(w.taken, w.previous, w.taken, lanes.Half)
		simd.CopyRowsWhere(a, w.taken, retreating)
	}
	simd.SubScaled(w.taken, a, w.previous, lanes.One)
}

// promising returns the lanes whose last step gained more than noise could
// explain, and that would beat the rival if they gained as much again.
func (w *Worker) promising(rival *simd.Row, worse simd.Mask) simd.Mask {
	gain, total := w.factor, w.spare
	simd.Sub(gain, w.limit, w.misfit)
	simd.Add(total, w.misfit, w.outside)
	simd.Sub(total, total, gain)
	hopeful := simd.Less(total, rival)
	simd.Mul(total, total, w.slight)
	return hopeful&simd.Less(total, gain) | worse
}

// Angle writes the angle between each pixel and the fit of Refine, or in the
// given lanes that of Linear.
func (w *Worker) Angle(angle *simd.Row, linear simd.Mask) {
	fit := w.residual
	simd.CopyRowsWhere(fit, w.linearResidual, linear)
	simd.SubScaled(fit, w.z, fit, lanes.One)
	w.angle.Measure(angle, w.energy, w.z, fit)
}
