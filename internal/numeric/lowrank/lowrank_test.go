package lowrank

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestCholeskyOfASmoothKernelIsShort(t *testing.T) {
	const size, tolerance = 200, 1e-9
	entry := func(i, j int) float64 { return math.Exp(-float64((i-j)*(i-j)) / (size * size)) }
	factor, left := Cholesky(size, entry, func(_ int, left []float64) bool { return floats.Max(left) < tolerance })
	if rank, _ := factor.Dims(); rank > 12 {
		t.Errorf("the rank is %d, want at most 12", rank)
	}
	var product mat.Dense
	product.Mul(factor.T(), factor)
	for i := range size {
		for j := range size {
			if gap := entry(i, j) - product.At(i, j); !(math.Abs(gap) < tolerance) || i == j && math.Abs(gap-left[i]) > 1e-14 {
				t.Fatalf("entry %d, %d lacks %g, and %g is left on its diagonal", i, j, gap, left[i])
			}
		}
	}
}

func TestSpanPassesOverDependentRows(t *testing.T) {
	got := Span(mat.NewDense(4, 3, []float64{3, 4, 0, 0, 0, 0, 6, 8, 1e-9, 3, 4, 2}), 1e-6)
	if want := mat.NewDense(2, 3, []float64{0.6, 0.8, 0, 0, 0, 1}); !mat.EqualApprox(got, want, 1e-15) {
		t.Errorf("got %v, want %v", got, want)
	}
}
