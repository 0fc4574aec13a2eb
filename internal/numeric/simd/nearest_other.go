//go:build !amd64 && !arm64

package simd

func nearestVector(_, _ *float32, _, _ []int, _, _ int) bool { return false }

func movingSumVector(*Row, *float32, int) bool { return false }

func roughLogVector(*Row, *Row) bool { return false }
