//go:build !amd64 && !arm64

package simd

func (b *Binner) averageVector(_, _ []Row) bool { return false }
