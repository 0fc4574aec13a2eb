package nonlinear

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
)

const (
	// poolSize Gaussian numbers are drawn once. Each band of a tile then reads
	// them from a random place, which costs one draw for a whole row of pixels.
	poolSize = 1 << 16
	// noiseFloor, relative to the endmembers' root mean square, stands in for
	// less noise than that. With none, every simulated statistic would be 1.
	noiseFloor = 3e-5
)

// A linearSource simulates noisy linear mixtures, uniform over the simplex.
type linearSource struct {
	random     *rand.Rand
	mix        *simd.Matrix
	noise      []simd.Row // each band's standard deviation
	spare      *simd.Row
	pool       []float32
	abundances []simd.Row
	tile       []simd.Row
}

func newLinearSource(endmembers *mat.Dense, noise []float64, seed uint64) *linearSource {
	bands, count := endmembers.Dims()
	s := &linearSource{
		random:     rand.New(rand.NewPCG(seed, 0)), //nolint:gosec // a repeatable simulation
		mix:        simd.NewMatrix(endmembers),
		pool:       make([]float32, poolSize+simd.Width),
		abundances: simd.NewRows(count),
		tile:       simd.NewRows(bands),
		noise:      simd.NewRows(bands),
		spare:      &simd.NewRows(1)[0],
	}
	for i := range s.pool {
		s.pool[i] = float32(s.random.NormFloat64())
	}
	floor := noiseFloor * mat.Norm(endmembers, 2) / math.Sqrt(float64(bands*count))
	for band, deviation := range noise {
		if !(deviation > floor) || math.IsInf(deviation, 0) {
			deviation = floor
		}
		s.noise[band] = *lanes.Constant(deviation)
	}
	return s
}

// next returns a tile of new pixels, which is valid until the next call.
func (s *linearSource) next() []simd.Row {
	for p := range simd.Width {
		for i := range s.abundances {
			s.abundances[i][p] = float32(s.random.ExpFloat64()) + math.SmallestNonzeroFloat32
		}
	}
	*s.spare = simd.Row{}
	for i := range s.abundances {
		simd.Add(s.spare, s.spare, &s.abundances[i])
	}
	for i := range s.abundances {
		simd.Div(&s.abundances[i], &s.abundances[i], s.spare)
	}
	s.mix.Mul(s.tile, s.abundances)
	for band := range s.tile {
		draws := (*simd.Row)(s.pool[s.random.IntN(poolSize):])
		simd.Mul(s.spare, draws, &s.noise[band])
		simd.Sub(&s.tile[band], &s.tile[band], s.spare)
	}
	return s.tile
}
