//go:build !amd64 && !arm64

package simd

func chooseWiden(Encoding, int) (kernel widenKernel, lanes int) { return nil, 0 }
