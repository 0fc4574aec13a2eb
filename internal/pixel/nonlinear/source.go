package nonlinear

import (
	"math"
	"math/rand/v2"
	"runtime"
	"sync"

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

// A linearSource simulates noisy linear mixtures, uniform over the simplex. Several
// goroutines may read it, and the tiles that they get between them are always the same.
type linearSource struct {
	mix   *simd.Matrix
	count int        // endmembers
	noise []simd.Row // each band's standard deviation
	pool  []float32

	mutex  sync.Mutex
	random *rand.Rand
	left   int // tiles
}

func newLinearSource(endmembers *mat.Dense, noise []float64, seed uint64, tiles int) *linearSource {
	bands, count := endmembers.Dims()
	s := &linearSource{
		random: rand.New(rand.NewPCG(seed, 0)), //nolint:gosec // a repeatable simulation
		mix:    simd.NewMatrix(endmembers),
		count:  count,
		pool:   make([]float32, poolSize+simd.Width),
		noise:  simd.NewRows(bands),
		left:   tiles,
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

// lock tries a while before it sleeps, since a draw takes far less time than a thread does to wake.
func (s *linearSource) lock() {
	const tries = 100
	for range tries {
		if s.mutex.TryLock() {
			return
		}
		runtime.Gosched()
	}
	s.mutex.Lock()
}

// draw takes the random numbers of a tile: the endmembers' weights, and each band's
// place in the pool. It returns the tile's index, which is negative if none is left.
func (s *linearSource) draw(weights []simd.Row, places []int) int {
	s.lock()
	defer s.mutex.Unlock()
	for p := range simd.Width {
		for i := range weights {
			weights[i][p] = float32(s.random.ExpFloat64()) + math.SmallestNonzeroFloat32
		}
	}
	for band := range places {
		places[band] = s.random.IntN(poolSize)
	}
	s.left--
	return s.left
}

// tiles yields tiles that no other reader gets, with their index. Each is valid until the next.
func (s *linearSource) tiles(yield func(int, []simd.Row) bool) {
	abundances, tile, sum := simd.NewRows(s.count), simd.NewRows(len(s.noise)), &simd.NewRows(1)[0]
	places := make([]int, len(tile))
	for index := s.draw(abundances, places); index >= 0; index = s.draw(abundances, places) {
		*sum = simd.Row{}
		for i := range abundances {
			simd.Add(sum, sum, &abundances[i])
		}
		for i := range abundances {
			simd.Div(&abundances[i], &abundances[i], sum)
		}
		s.mix.Mul(tile, abundances)
		for band, place := range places {
			row := tile[band:][:1]
			simd.SubScaled(row, row, s.noise[band:][:1], (*simd.Row)(s.pool[place:]))
		}
		if !yield(index, tile) {
			return
		}
	}
}
