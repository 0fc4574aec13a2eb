package lanes

import (
	"iter"
	"math"
	"math/bits"

	"github.com/swath/swath/internal/numeric/simd"
)

// Constant rows. Nothing may write to them.
var (
	Zero     = Constant(0)
	One      = Constant(1)
	Half     = Constant(0.5)
	NaN      = Constant(math.NaN())
	infinity = Constant(math.Inf(1))
)

// Constant returns a new row with value in every lane.
func Constant(value float64) *simd.Row {
	row := NewRow()
	for p := range row {
		row[p] = float32(value)
	}
	return row
}

// NewRow returns a new row of zeros.
func NewRow() *simd.Row { return &simd.NewRows(1)[0] }

// Finite returns the lanes of a non-negative row that are neither infinite nor NaN.
func Finite(row *simd.Row) simd.Mask { return simd.Less(row, infinity) }

// Positive returns the lanes that are above zero and finite.
func Positive(row *simd.Row) simd.Mask { return simd.Less(Zero, row) & Finite(row) }

// Columns yields the columns in a mask.
func Columns(mask simd.Mask) iter.Seq[int] {
	return func(yield func(int) bool) {
		for mask != 0 && yield(bits.TrailingZeros64(mask)) {
			mask &= mask - 1
		}
	}
}
