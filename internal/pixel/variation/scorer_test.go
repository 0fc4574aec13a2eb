package variation

import (
	"math"
	"testing"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/nonlinear"
)

// After a refit, the filters are no longer orthogonal to the endmembers.
func TestSharedKernelAgreesForOtherEndmembers(t *testing.T) {
	const bands = 61
	g, materials := synthetic(bands, 3, 0.02, 1e-3)
	scorer, err := New(g.learn(g.pure(200), materials, nil), bands)
	if err != nil {
		t.Fatal(err)
	}
	detector, err := nonlinear.New(lanes.Matrix([][]float64{g.examples[0][0], g.examples[1][0], g.examples[2][0]}))
	if err != nil {
		t.Fatal(err)
	}
	tile, sample := detector.NewWorker().Tile(), sampleOf(g.mix(128, 1, bilinear(1)))
	shared := scorer.NewSharedKernel(tile)
	got := sample.Run(func(pixels, outputs []simd.Row) {
		tile.Project(pixels)
		shared(pixels, outputs)
	}, 1)[0]
	for i, want := range sample.Run(scorer.NewKernel(), 1)[0] {
		if !(want > 0 && math.Abs(float64(got[i]-want)) < 0.01) {
			t.Fatalf("pixel %d scores %g, want %g", i, got[i], want)
		}
	}
}
