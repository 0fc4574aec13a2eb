package scaled

import (
	"math"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
)

// A Worker holds the scratch space for unmixing, and serves one goroutine at a time.
type Worker struct {
	tables    *tables
	reference *reference
	nnls      *lanes.NNLS
	angle     *lanes.SpectralAngle

	z, residual, x             []simd.Row
	energy, misfit, brightness *simd.Row
}

// NewWorker returns a worker that shares the unmixer's tables.
func (m *Unmixer) NewWorker() *Worker {
	count, _ := m.spectra.Dims()
	w := &Worker{
		tables: m.tables, reference: newReference(m.spectra), angle: lanes.NewSpectralAngle(),
		z: simd.NewRows(count), residual: simd.NewRows(count), x: simd.NewRows(count),
		energy: lanes.NewRow(), misfit: lanes.NewRow(), brightness: lanes.NewRow(),
	}
	if m.tables != nil {
		w.nnls = lanes.NewNNLS(count)
		copy(w.nnls.Gram, m.tables.gram)
	}
	return w
}

// Unmix is Fit, and also writes the angle in radians between each pixel and its
// reconstruction.
func (w *Worker) Unmix(y, abundances []simd.Row, angle *simd.Row) {
	w.Fit(y, abundances)
	w.Angle(angle)
}

// Fit unmixes the tile y, which has one row per band and is left unchanged. It
// writes one row of abundances per endmember. A pixel that is all zeros, or not
// finite, gets NaN in every result. Fit does not allocate.
func (w *Worker) Fit(y, abundances []simd.Row) {
	simd.Dot(w.energy, y[:len(w.reference.y)], y)
	if w.tables != nil {
		w.tables.project.Mul(w.z, y)
	}
	w.fitProjected(y, abundances)
}

// FitInFrame is Fit for a caller that also has the tile's squared lengths, and its
// coordinates in the frame that it gave to NewInFrame.
func (w *Worker) FitInFrame(y, abundances, coordinates []simd.Row, energy *simd.Row) {
	*w.energy = *energy
	if w.tables != nil {
		w.tables.fromFrame.Mul(w.z, coordinates)
	}
	w.fitProjected(y, abundances)
}

func (w *Worker) fitProjected(y, abundances []simd.Row) {
	abundances = abundances[:len(w.x)]
	valid := lanes.Positive(w.energy)
	unsolved := valid
	if w.tables != nil {
		unsolved &^= w.fitLanes(abundances, valid)
	}
	for column := range lanes.Columns(unsolved) {
		w.brightness[column], w.misfit[column] = w.reference.unmix(column, y, abundances)
	}
	simd.FillWhere(abundances, lanes.NaN, ^valid)
	simd.CopyWhere(w.misfit, w.energy, ^simd.Less(lanes.Zero, w.brightness))
	simd.CopyWhere(w.misfit, lanes.NaN, ^valid)
	simd.CopyWhere(w.brightness, lanes.NaN, ^valid)
}

// fitLanes returns the lanes that it solved. Each step starts from the last
// answer, and so corrects its rounding errors.
func (w *Worker) fitLanes(abundances []simd.Row, live simd.Mask) simd.Mask {
	t, base := w.tables, abundances
	t.inverse.Mul(w.x, w.z)
	for range t.steps {
		copy(base, w.x)
		t.members.Residual(w.residual, w.z, base)
		t.adjoint.Mul(w.nnls.Descent, w.residual)
		w.nnls.Solve(w.x, base, live)
	}
	t.members.Residual(w.residual, w.z, w.x)
	outside := w.brightness
	simd.Dot(outside, w.z, w.z)
	simd.Sub(outside, w.energy, outside)
	simd.Max(outside, outside, lanes.Zero)
	simd.Dot(w.misfit, w.residual, w.residual)
	simd.Add(w.misfit, w.misfit, outside)

	simd.Normalise(abundances, w.x, w.brightness)
	return lanes.Positive(w.brightness)
}

// Misfit sets dst to |y - sMa|² for the last tile. What lies outside the
// endmembers' span is found by subtraction, so it errs by about 1e-6 |y|².
func (w *Worker) Misfit(dst *simd.Row) { *dst = *w.misfit }

// Brightness sets dst to s for the last tile.
func (w *Worker) Brightness(dst *simd.Row) { *dst = *w.brightness }

// Angle sets dst to the angle in radians between each pixel of the last tile and
// its reconstruction. Where s is 0, that is a right angle.
func (w *Worker) Angle(dst *simd.Row) {
	// The residual is orthogonal to the fit, so its overlap with y is the misfit.
	w.angle.FromResidual(dst, w.energy, w.misfit, w.misfit)
	simd.CopyWhere(dst, rightAngle, lanes.Finite(w.misfit)&^simd.Less(w.misfit, w.energy))
}

var rightAngle = lanes.Constant(math.Pi / 2)
