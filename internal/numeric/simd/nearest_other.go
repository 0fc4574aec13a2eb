//go:build !amd64 && !arm64

package simd

func nearestVector([]Row, *float32, *float32, []int, int) bool { return false }

func movingSumVector(*Row, *float32, int) bool { return false }

func roughLogVector(*Row, *Row) bool { return false }
