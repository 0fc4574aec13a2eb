package mkl

import (
	"fmt"
	"testing"

	"github.com/swath/swath/internal/numeric/mixing"
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/nonlinear"
	"github.com/swath/swath/internal/testkit/unmixtest"
)

func TestSharedProjectionAgreesWithReference(t *testing.T) {
	for n, opts := range []Options{{}, {Kernel: polynomial}, {Width: 5, Mu: 0.001}, {Width: 0.5, Mu: 0.1}, {Width: 0.1}} {
		for _, shape := range [][2]int{{20, 3}, {120, 4}, {150, 9}} {
			t.Run(fmt.Sprint(shape, opts), func(t *testing.T) {
				rng := mixing.NewRand(uint64(n))
				scene := unmixtest.Varied(rng, unmixtest.Spectra(rng, shape[0], shape[1], n%2 == 1), 64)
				m, err := New(scene.Endmembers(), opts)
				if err != nil {
					t.Fatal(err)
				}
				detector, err := nonlinear.New(scene.Endmembers())
				if err != nil {
					t.Fatal(err)
				}
				w, tile, count := m.NewWorker(), detector.NewWorker().Tile(), shape[1]
				w.Share(tile)
				shared := unmixtest.Method{Outputs: count + 2, Unmix: func(y, out []simd.Row) {
					tile.Project(y)
					w.Unmix(y, out[:count], &out[count], &out[count+1])
				}}
				_, reference := methods(t, scene, opts)
				unmixtest.Agree(t, shared.Run(scene), reference.Run(scene))
			})
		}
	}
}
