package fcls

import (
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
)

// A Worker holds the scratch space for unmixing, and serves one goroutine at a time.
type Worker struct {
	tables    *tables
	reference *reference
	nnls      *lanes.NNLS
	angle     *lanes.SpectralAngle

	z, c          []simd.Row // each followed by the other inputs of its tables
	residual, x   []simd.Row
	energy, spare *simd.Row // |y|² and scratch
}

// NewWorker returns a worker that shares the unmixer's tables.
func (m *Unmixer) NewWorker() *Worker {
	if m.tables == nil {
		return &Worker{reference: newReference(m.spectra), spare: lanes.NewRow()}
	}
	size, count := m.tables.members.Dims()
	w := &Worker{
		tables: m.tables, reference: newReference(m.spectra),
		nnls: lanes.NewNNLS(count), angle: lanes.NewSpectralAngle(),
		z: simd.NewRows(size + 1), c: simd.NewRows(size + 2),
		residual: simd.NewRows(size), x: simd.NewRows(count),
		energy: lanes.NewRow(), spare: lanes.NewRow(),
	}
	w.z[size], w.c[size] = *lanes.One, *lanes.One
	return w
}

// Unmix unmixes the tile y, which has one row per band and is left unchanged.
// It writes one row of abundances per endmember, and the angle in radians
// between each pixel and its reconstruction. A pixel that is all zeros, or not
// finite, gets NaN in all of them. Unmix does not allocate.
func (w *Worker) Unmix(y, abundances []simd.Row, angle *simd.Row) {
	unsolved := ^simd.Mask(0)
	if w.tables != nil {
		_, bands := w.tables.project.Dims()
		simd.Dot(w.energy, y[:bands], y)
		valid := lanes.Positive(w.energy)
		w.tables.project.Mul(w.z, y)
		unsolved = w.unmixLanes(abundances[:len(w.x)], valid, unsolved, false)
		fit := w.residual
		w.tables.members.Mul(fit, abundances)
		w.angle.Measure(angle, w.energy, w.z[:len(fit)], fit)
		simd.CopyWhere(angle, lanes.NaN, ^valid)
	}
	for column := range lanes.Columns(unsolved) {
		w.reference.unmix(column, y, abundances, angle)
	}
}

// Fit is Unmix without the angle, in the lanes that are wanted. The others mean nothing.
// It is quicker, and for a pixel far outside the simplex a little less exact.
func (w *Worker) Fit(y, abundances []simd.Row, wanted simd.Mask) {
	unsolved := wanted
	if w.tables != nil {
		size, bands := w.tables.project.Dims()
		w.tables.project.Mul(w.z, y)
		// The coordinates show that most pixels are valid, which saves a pass over the bands.
		simd.Dot(w.spare, w.z[:size], w.z)
		valid := lanes.Positive(w.spare)
		if wanted&^valid != 0 {
			simd.Dot(w.spare, y[:bands], y)
			valid |= lanes.Positive(w.spare)
		}
		unsolved = w.unmixLanes(abundances[:len(w.x)], valid, wanted, w.tables.easy)
	}
	for column := range lanes.Columns(unsolved) {
		w.reference.unmix(column, y, abundances, w.spare)
	}
}

// unmixLanes unmixes z, given the lanes that hold a pixel. It returns the wanted ones that it leaves to float64.
func (w *Worker) unmixLanes(abundances []simd.Row, valid, wanted simd.Mask, oneStep bool) simd.Mask {
	size := len(w.residual)
	w.tables.plane.Mul(w.c, w.z)
	distance := &w.c[size+1]
	simd.Dot(distance, w.c[:size], w.c)
	live := wanted & valid & simd.Less(distance, w.tables.reach)

	w.tables.hessian.Mul(w.nnls.Gram, w.c)
	w.tables.affine.Mul(abundances, w.c)
	live = w.step(abundances, live)
	if !oneStep { // the second step corrects the rounding errors of the first
		live = w.step(abundances, live)
	}
	simd.FillWhere(abundances, lanes.NaN, ^valid)
	return wanted & valid &^ live
}

// step solves from the base point a, and returns the live lanes that succeeded.
// It takes k = d + |c - Va|², so that x = a if a is already the answer. The
// negative gradient is then g - a'g, with g = V'(c - Va).
func (w *Worker) step(a []simd.Row, live simd.Mask) simd.Mask {
	descent := w.nnls.Descent
	w.tables.members.Residual(w.residual, w.z, a)
	w.tables.adjoint.Mul(descent, w.residual)
	simd.Centre(descent, a)
	w.nnls.Solve(w.x, a, live)
	simd.Normalise(a, w.x, w.spare)
	return live & lanes.Positive(w.spare)
}
