//go:build !amd64

package simd

func (r *panelRun) mul(dst, src []Row, subtract bool) { r.mulGeneric(dst, src, subtract) }
