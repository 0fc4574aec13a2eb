package anomaly

import (
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
)

// A term is one part of the score across a line, and what it takes to keep its running mean.
type term struct {
	values []float32 // with a row of zeros before the line and after it
	reach  int
	shares []simd.Row // one over the number of samples within reach of each
	rate   *simd.Row
}

func newTerm(samples, reach int, rate float64) term {
	rows := (samples + simd.Width - 1) / simd.Width
	t := term{values: simd.Flatten(simd.NewRows(rows + 2)), reach: reach, shares: simd.NewRows(rows), rate: lanes.Constant(rate)}
	for i := range samples {
		t.shares[i/simd.Width][i%simd.Width] = 1 / float32(min(i, reach)+1+min(samples-1-i, reach))
	}
	return t
}

func (t *term) row(row int) *simd.Row { return (*simd.Row)(t.values[(row+1)*simd.Width:]) }

// runningMean moves a row's earlier means, at the term's rate, towards the mean of the values within reach of each.
func (t *term) runningMean(means, earlier *simd.Row, row int) {
	simd.MovingSum(means, t.values[(row+1)*simd.Width-t.reach:], 2*t.reach+1)
	simd.Mul(means, means, &t.shares[row])
	simd.Sub(means, means, earlier)
	simd.Mul(means, means, t.rate)
	simd.Add(means, means, earlier)
}
