//go:build !amd64 && !arm64

package simd

func activeFused() *fusedKernels { return nil }
