package hapke

import (
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/fcls"
	"github.com/swath/swath/internal/pixel/lanes"
)

// A Worker holds the scratch space for unmixing, and serves one goroutine at a time.
type Worker struct {
	unmixer *Unmixer
	linear  *fcls.Worker
	angle   *lanes.SpectralAngle

	tile                    []simd.Row // the pixels' albedo
	energy, misfit, overlap *simd.Row
}

// NewWorker returns a worker that shares the unmixer's tables.
func (m *Unmixer) NewWorker() *Worker {
	bands, _ := m.albedos.Dims()
	return &Worker{
		unmixer: m, linear: m.linear.NewWorker(), angle: lanes.NewSpectralAngle(), tile: simd.NewRows(bands),
		energy: lanes.NewRow(), misfit: lanes.NewRow(), overlap: lanes.NewRow(),
	}
}

// Unmix is Fit, and also writes the angle in radians between each pixel and its
// reconstruction.
func (w *Worker) Unmix(y, abundances []simd.Row, angle *simd.Row) {
	w.Fit(y, abundances)
	simd.Dot(w.energy, y[:len(w.tile)], y)
	w.Angle(angle, w.energy)
}

// Fit unmixes the tile y, which has one row per band and is left unchanged. It
// writes one row of abundances per endmember. A pixel that is all zeros, or not
// finite, gets NaN in every result, and no other does. Fit does not allocate.
func (w *Worker) Fit(y, abundances []simd.Row) {
	m := w.unmixer
	bands, count := m.albedos.Dims()
	m.scattering.Albedo(w.tile, y[:bands])
	w.linear.Fit(w.tile, abundances, ^simd.Mask(0))
	m.scattering.Misfit(w.misfit, w.overlap, y, abundances[:count], m.byBand)
	// An infinite reflectance has a finite albedo, so only the misfit shows it.
	if broken := ^lanes.Finite(w.misfit); broken != 0 {
		simd.CopyWhere(w.misfit, lanes.NaN, broken)
		simd.FillWhere(abundances[:count], lanes.NaN, broken)
	}
}

// Misfit sets dst to the squared residual in reflectance of the last tile.
func (w *Worker) Misfit(dst *simd.Row) { *dst = *w.misfit }

// Angle sets dst to the angle in radians between each pixel of the last tile and
// its reconstruction, given the pixels' squared lengths.
func (w *Worker) Angle(dst, energy *simd.Row) { w.angle.FromResidual(dst, energy, w.overlap, w.misfit) }
