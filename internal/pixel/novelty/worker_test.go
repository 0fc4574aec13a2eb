package novelty

import (
	"math"
	"testing"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/stage"
)

// Clean ground that varies widely leaves a large residual, nearly all of which is discounted.
func TestSixteenBitsStayCloseToFloat32(t *testing.T) {
	const noise = 1e-4
	for _, spread := range []float64{0, 0.03, 0.3, 3} {
		varied := func(value, amount float64, band int) float64 { return value + spread*amount*(curve(3.3, band)-0.35) }
		scorer, err := New(endmembers, learn(ground(1, 500, endmembers, noise, varied), noise))
		if err != nil {
			t.Fatal(err)
		}
		w := scorer.NewWorker()
		var got, want simd.Row
		for _, tile := range stage.NewSample(ground(2, 256, endmembers, noise, varied)).Tiles() {
			w.Score(tile, &got)
			w.tile.ExactResidual(w.residuals, tile)
			w.squares(&want, w.residuals)
			for p, square := range want {
				if off := math.Abs(float64(got[p]*got[p] - square)); !(off < 4*tolerance) {
					t.Fatalf("spread %g: a squared novelty is %g, and %g in float32", spread, got[p]*got[p], square)
				}
			}
		}
	}
}
