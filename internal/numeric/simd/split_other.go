//go:build !amd64 && !arm64

package simd

func (r *panelRun) mulLeading(dst []Row, energy *Row, src []Row) {
	r.mulLeadingGeneric(dst, energy, src)
}

func (r *Residual) pack(dst, src, coordinates []Row, data, weights []float32) {
	r.packGeneric(dst, src, coordinates, data, weights)
}
