package mkl

import (
	"gonum.org/v1/gonum/floats"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/subspace"
)

// A Worker holds the scratch space for unmixing, and serves one goroutine at a time.
type Worker struct {
	tables    *tables
	shared    *subspace.Map // to z, or nil
	reference *reference
	search    *simd.Search
	nnls      *lanes.NNLS
	angle     *lanes.SpectralAngle

	z, residual, beta []simd.Row // in the short basis; residual is z - Mh
	weights           []simd.Row // 1/u, then 1/((1-u)λ + mu) for each eigenvalue λ
	h, step           []simd.Row
	energy, spare     *simd.Row // |y|² and scratch
	sum               *simd.Row // of h
	unsolved          simd.Mask // the lanes that the reference took
}

// NewWorker returns a worker that shares the unmixer's tables.
func (m *Unmixer) NewWorker() *Worker {
	if m.tables == nil {
		return &Worker{reference: newReference(m.spectrum), sum: lanes.NewRow()}
	}
	size, count := m.tables.members.Dims()
	return &Worker{
		tables: m.tables, reference: newReference(m.spectrum),
		search: simd.NewSearch(), nnls: lanes.NewNNLS(count), angle: lanes.NewSpectralAngle(),
		z: simd.NewRows(size), residual: simd.NewRows(size), beta: simd.NewRows(size),
		weights: simd.NewRows(1 + size), h: simd.NewRows(count), step: simd.NewRows(count),
		energy: lanes.NewRow(), spare: lanes.NewRow(), sum: lanes.NewRow(),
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
		w.unsolved = w.optimise(live)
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
	w.tables.members.Residual(w.residual, w.z, w.h)
	return simd.Less(lanes.Zero, w.energy) & lanes.Finite(w.energy)
}

func (w *Worker) report(live simd.Mask, abundances []simd.Row, u, angle *simd.Row) {
	w.tables.members.Residual(w.residual, w.z, w.h)
	w.weigh()
	fit := w.residual
	simd.SubScaled(fit, w.z, w.beta, w.tables.muRow)
	w.angle.Measure(angle, w.energy, w.z, fit)
	simd.Sub(u, lanes.One, &w.search.T)
	simd.Normalise(abundances, w.h, w.sum)

	masked := ^(live & simd.Less(lanes.Zero, w.sum))
	simd.FillWhere(abundances[:len(w.h)], lanes.NaN, masked)
	simd.CopyWhere(u, lanes.NaN, masked)
	simd.CopyWhere(angle, lanes.NaN, masked)
}
