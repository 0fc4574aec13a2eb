//go:build !amd64 && !arm64

package simd

func transposeVector(_ *float32, _ int, _, _, _, _ []float32) bool { return false }
