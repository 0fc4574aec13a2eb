package choice

import (
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/hapke"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/mkl"
	"github.com/swath/swath/internal/pixel/polynomial"
	"github.com/swath/swath/internal/pixel/scaled"
	"github.com/swath/swath/internal/pixel/subspace"
)

// fitNumbers are the values of the choice row.
var fitNumbers = [Fits]*simd.Row{
	lanes.Constant(Linear), lanes.Constant(Polynomial), lanes.Constant(MKL), lanes.Constant(Scaled), lanes.Constant(Hapke),
}

// A Worker holds the scratch space for unmixing, and serves one goroutine at a time.
type Worker struct {
	polynomial   *polynomial.Worker
	mkl          *mkl.Worker
	scaled       *scaled.Worker
	hapke        *hapke.Worker // nil if the model does not apply
	measureNoise func(dst *simd.Row, y []simd.Row)
	framed       bool // whether MKL has a basis, in which the scaled fit then takes its pixels
	*weigher

	abundances      [Fits][]simd.Row
	running         []simd.Row // the weighted sum of the abundances so far
	misfits         []simd.Row // of each fit; NaN where it has no answer
	mklU, mklAngle  *simd.Row
	noise, fitAngle *simd.Row
	rival           *simd.Row // the least misfit of the fits before the polynomial one
}

// NewWorker returns a worker that shares the unmixer's tables.
func (m *Unmixer) NewWorker() *Worker {
	bands, count := m.endmembers.Dims()
	w := &Worker{
		polynomial: m.polynomial.NewWorker(), mkl: m.mkl.NewWorker(), scaled: m.scaled.NewWorker(),
		framed:       m.mkl.Basis() != nil,
		measureNoise: m.noise.newMeasure(), weigher: newWeigher(bands), misfits: simd.NewRows(Fits), running: simd.NewRows(count),
		mklU: lanes.NewRow(), mklAngle: lanes.NewRow(), noise: lanes.NewRow(), fitAngle: lanes.NewRow(), rival: lanes.NewRow(),
	}
	if m.hapke != nil {
		w.hapke = m.hapke.NewWorker()
	}
	for fit := range w.abundances {
		w.abundances[fit] = simd.NewRows(count)
	}
	return w
}

// Share makes the worker take its pixels' coordinates from a tile, as [mkl.Worker.Share] does.
func (w *Worker) Share(tile *subspace.Tile) { w.mkl.Share(tile) }

// Unmix unmixes the tile y, which has one row per band and is left unchanged.
// It writes the weighted mean of the fits' abundances. The other rows describe each
// pixel's heaviest fit: its number, its u (1 but for MKL), its b (0 but for the polynomial
// fit) and the angle in radians between pixel and reconstruction. A pixel that is
// all zeros, or not finite, gets NaN in all of them. Unmix does not allocate.
func (w *Worker) Unmix(y, abundances []simd.Row, choice, u, b, angle *simd.Row) {
	w.fit(y, b)
	w.measureNoise(w.noise, y)
	w.weigh(w.misfits, w.noise, w.polynomial.Energy())

	var solved simd.Mask
	for fit, heaviest := range w.heaviest {
		simd.CopyWhere(choice, fitNumbers[fit], heaviest)
		solved |= heaviest
	}
	mean := abundances[:len(w.running)]
	clear(mean)
	for fit, used := range w.used {
		if used != 0 {
			simd.AddScaled(w.running, mean, w.abundances[fit], &w.weights[fit])
			simd.CopyRowsWhere(mean, w.running, used)
		}
	}
	simd.FillWhere(mean, lanes.NaN, ^solved)
	*u = *lanes.One
	simd.CopyWhere(u, w.mklU, w.heaviest[MKL])
	simd.CopyWhere(b, lanes.Zero, ^w.heaviest[Polynomial])
	w.measureAngle(angle)
	for _, row := range [...]*simd.Row{choice, u, b, angle} {
		simd.CopyWhere(row, lanes.NaN, ^solved)
	}
}

// fit makes every fit, and writes the polynomial one's b.
func (w *Worker) fit(y []simd.Row, b *simd.Row) {
	w.mkl.Unmix(y, w.abundances[MKL], w.mklU, w.mklAngle)
	w.mkl.Misfit(&w.misfits[MKL])
	hasMKL := lanes.Finite(w.mklU)
	simd.CopyWhere(&w.misfits[MKL], lanes.NaN, ^hasMKL)

	if w.framed {
		coordinates, energy := w.mkl.Coordinates()
		w.scaled.FitInFrame(y, w.abundances[Scaled], coordinates, energy)
	} else {
		w.scaled.Fit(y, w.abundances[Scaled])
	}
	w.scaled.Misfit(&w.misfits[Scaled])

	w.misfits[Hapke] = *lanes.NaN
	if w.hapke != nil {
		w.hapke.Fit(y, w.abundances[Hapke])
		w.hapke.Misfit(&w.misfits[Hapke])
	}

	if w.polynomial.Framed() {
		w.polynomial.TakeInFrame(w.mkl.Coordinates())
	} else {
		w.polynomial.Take(y)
	}
	w.polynomial.Linear(w.abundances[Linear], &w.misfits[Linear])

	// MKL's abundances are near the polynomial model's on any pixel that suits it.
	start := w.abundances[Polynomial]
	copy(start, w.abundances[MKL])
	simd.CopyRowsWhere(start, w.abundances[Linear], ^hasMKL)
	w.misfits[Polynomial] = *lanes.NaN
	simd.Least(w.rival, w.misfits)
	w.polynomial.Refine(start, b, &w.misfits[Polynomial], w.rival)
}

// measureAngle writes the angle of each pixel's heaviest fit.
func (w *Worker) measureAngle(angle *simd.Row) {
	if w.heaviest[Linear]|w.heaviest[Polynomial] != 0 {
		w.polynomial.Angle(angle, w.heaviest[Linear])
	}
	simd.CopyWhere(angle, w.mklAngle, w.heaviest[MKL])
	if w.heaviest[Scaled] != 0 {
		w.scaled.Angle(w.fitAngle)
		simd.CopyWhere(angle, w.fitAngle, w.heaviest[Scaled])
	}
	if w.heaviest[Hapke] != 0 {
		w.hapke.Angle(w.fitAngle, w.polynomial.Energy())
		simd.CopyWhere(angle, w.fitAngle, w.heaviest[Hapke])
	}
}
