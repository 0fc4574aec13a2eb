package subspace

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
)

const bands, linear, rank = 41, 3, 12

// cosines returns orthonormal rows.
func cosines(first, end int) *mat.Dense {
	m := mat.NewDense(end-first, bands, nil)
	m.Apply(func(row, band int, _ float64) float64 {
		return math.Sqrt(2.0/bands) * math.Cos(math.Pi*float64(first+row+1)*(float64(band)+0.5)/bands)
	}, m)
	return m
}

// leaning returns the sixth vector of the basis, plus a share of one outside it.
func leaning(share float64) *mat.Dense {
	w := cosines(5, 6)
	floats.AddScaled(w.RawRowView(0), share, cosines(30, 31).RawRowView(0))
	return w
}

func TestMapsDropOnlyWhatTheirSlackAllows(t *testing.T) {
	random, pixels := rand.New(rand.NewPCG(1, 2)), simd.NewRows(bands)
	for band, value := range cosines(1, 2).RawRowView(0) {
		for p := range simd.Width {
			pixels[band][p] = float32(100*value + random.NormFloat64())
		}
	}
	tile := NewBasis(cosines(0, rank), linear).NewTile()
	tile.Project(pixels)
	for name, c := range map[string]struct {
		got  *Map
		want *mat.Dense
	}{
		"whole":            {tile.NewMap(cosines(0, 20)), cosines(0, 20)},
		"within the slack": {tile.NewShortMap(leaning(0.01), []float64{0.02}), leaning(0)},
		"beyond the slack": {tile.NewShortMap(leaning(0.03), []float64{0.02}), leaning(0.03)},
	} {
		rows, _ := c.want.Dims()
		got, want := simd.NewRows(rows), simd.NewRows(rows)
		c.got.Mul(got)
		simd.NewMatrix(c.want).Mul(want, pixels)
		for row := range want {
			for p, value := range want[row] {
				if !(math.Abs(float64(got[row][p]-value)) < 5e-4) {
					t.Fatalf("%s: row %d of pixel %d is %g, want %g", name, row, p, got[row][p], value)
				}
			}
		}
	}
}
