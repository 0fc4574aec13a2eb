// Package stage is what the detectors that follow a flight's background have in
// common: each learns from a [Sample] of recent ground, and then runs as a [Stage]
// on every tile.
package stage

import (
	"slices"
	"sync"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/subspace"
)

// A Stage computes some values of each pixel from its spectrum alone. It does not
// change once it is in use.
type Stage interface {
	// Outputs names the rows that the stage fills. A name in the flight's layout
	// is a stored plane. Any other is a feature, which lasts only until the
	// stages that work on whole lines have seen it.
	Outputs() []string

	// NewKernel returns a kernel with scratch space of its own, for one goroutine.
	NewKernel() Kernel
}

// A Sharer is a stage that costs less where the pixels have been projected already.
type Sharer interface {
	// NewSharedKernel is NewKernel for pixels that the tile projects before each
	// call, onto a basis for the same endmembers as the stage's.
	NewSharedKernel(tile *subspace.Tile) Kernel
}

// KernelOn returns a stage's kernel for pixels that the tile projects before each call.
func KernelOn(s Stage, tile *subspace.Tile) Kernel {
	if sharer, ok := s.(Sharer); ok {
		return sharer.NewSharedKernel(tile)
	}
	return s.NewKernel()
}

// A Kernel fills a row for each output from a tile's calibrated pixels, which have
// a row for each band. A masked pixel is a column of zeros, and its outputs are
// dropped. A kernel does not change the pixels and does not allocate.
type Kernel func(pixels, outputs []simd.Row)

// A Set is what a flight has learnt of its recent ground, in the form that a processor runs.
type Set struct {
	// Noise stands in for the model's. The processor sets the Threshold that goes with it.
	Noise     []float64
	Threshold float64

	Stages []Stage
}

// Features are the outputs of one line that are not stored. A masked pixel is NaN.
type Features struct {
	Names  []string
	Values []float32 // a plane for each name
}

// spareFeatures spares each line an allocation as large as its result.
var spareFeatures = sync.Pool{New: func() any { return new(Features) }}

// NewFeatures returns room for a line's features, all of which the caller must set.
func NewFeatures(names []string, samples int) *Features {
	f := spareFeatures.Get().(*Features)
	f.Names = names
	f.Values = slices.Grow(f.Values[:0], len(names)*samples)[:len(names)*samples]
	return f
}

// Release lets a later line use the room. The features may be nil, and must not be read again.
func (f *Features) Release() {
	if f != nil {
		spareFeatures.Put(f)
	}
}

// Planes returns count planes from the named one on, or nil if there is no such feature.
func (f *Features) Planes(first string, count int) []float32 {
	if f == nil {
		return nil
	}
	for i, name := range f.Names {
		if name == first {
			samples := len(f.Values) / len(f.Names)
			return f.Values[i*samples : (i+count)*samples]
		}
	}
	return nil
}
