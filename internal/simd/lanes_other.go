//go:build !amd64

package simd

func activeLanes() *laneKernels { return &genericLanes }
