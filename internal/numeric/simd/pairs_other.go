//go:build !amd64 && !arm64

package simd

func (r *pairRun) mul(dst, src []Row, step *Row) { r.mulGeneric(dst, src, step) }
