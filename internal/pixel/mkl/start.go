package mkl

import "github.com/swath/swath/internal/numeric/simd"

// project sets z to the pixels in the short basis, and energy to their squared lengths.
func (w *Worker) project(y []simd.Row) {
	_, bands := w.tables.project.Dims()
	w.tables.project.Mul(w.z, y)
	simd.Dot(w.energy, y[:bands], y)
}
