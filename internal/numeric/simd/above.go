package simd

import (
	"iter"
	"math/bits"
	"sync"
)

// spareRows holds rows for Above, which cannot keep one on the stack.
var spareRows = sync.Pool{New: func() any { return new(Row) }}

// Above yields, in rising order, the index of each value that is above a level,
// which excludes NaN. It compares a row at a time, and so is quick where few are.
func Above(values []float32, level float32) iter.Seq[int] {
	return func(yield func(int) bool) {
		levels := spareRows.Get().(*Row)
		defer spareRows.Put(levels)
		for i := range levels {
			levels[i] = level
		}
		for first := 0; first < len(values); first += Width {
			for mask := above(values, first, levels); mask != 0; mask &= mask - 1 {
				if !yield(first + bits.TrailingZeros64(mask)) {
					return
				}
			}
		}
	}
}

// above compares up to a row of values, from a first one on.
func above(values []float32, first int, levels *Row) (mask Mask) {
	if len(values) >= Width {
		start := min(first, len(values)-Width) // the last row overlaps the one before
		return Less(levels, (*Row)(values[start:])) >> (first - start)
	}
	for i, value := range values {
		if value > levels[i] {
			mask |= 1 << i
		}
	}
	return mask
}
