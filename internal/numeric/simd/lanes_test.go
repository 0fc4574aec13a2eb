package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// A laneArena hands out random tiles with a guard row on either side.
type laneArena struct {
	rng    *rand.Rand
	rows   []Row
	guards []int
}

func newLaneArena() *laneArena {
	return &laneArena{rng: rand.New(rand.NewPCG(1, 2)), rows: NewRows(800)[:0]}
}

func (a *laneArena) tile(n int) []Row {
	start := len(a.rows)
	a.rows = a.rows[:start+n+2]
	a.guards = append(a.guards, start, start+n+1)
	for i := start; i < len(a.rows); i++ {
		for p := range Width {
			a.rows[i][p] = 0.5 + a.rng.Float32()
		}
	}
	return a.rows[start+1 : start+n+1 : start+n+1]
}

func (a *laneArena) row() *Row { return &a.tile(1)[0] }

func (a *laneArena) values(n int) []float32 { return a.row()[:n] }

// system returns a diagonally dominant packed matrix and random free sets.
func (a *laneArena) system(n int) (gram []Row, free []Mask) {
	gram = a.tile(Triangle(n))
	for j := range n {
		for p := range Width {
			gram[Triangle(j)+j][p] += 2 * float32(n)
		}
		free = append(free, a.rng.Uint64())
	}
	return gram, free
}

// Each case draws its tiles from the arena and returns the call to test.
var laneCases = map[string]func(a *laneArena, n int) func(){
	"arithmetic": func(a *laneArena, _ int) func() {
		x, y, out := a.row(), a.row(), a.tile(6)
		x[3], y[40] = float32(math.NaN()), float32(math.NaN())
		return func() {
			for i, op := range []func(dst, a, b *Row){Add, Sub, Mul, Div, Max} {
				op(&out[i], x, y)
			}
			Sqrt(&out[5], x)
		}
	},
	"masks": func(a *laneArena, _ int) func() {
		dst, src, x, y := a.row(), a.row(), a.row(), a.row()
		x[3], x[63] = float32(math.NaN()), y[63]
		return func() { CopyWhere(dst, src, Less(x, y)) }
	},
	"dot": func(a *laneArena, n int) func() {
		dst, x, y := a.row(), a.tile(n), a.tile(n)
		return func() { Dot(dst, x, y) }
	},
	"weigh": func(a *laneArena, n int) func() {
		weights, weighted, src, values, t := a.tile(n), a.tile(n), a.tile(n), a.values(n), a.row()
		return func() { Weigh(weights, weighted, src, values, t, 0.3) }
	},
	"energy": func(a *laneArena, n int) func() {
		dst, weights, src, values := a.row(), a.tile(n), a.tile(n), a.values(n)
		return func() { WeightedEnergy(dst, weights, src, values) }
	},
	"solve": func(a *laneArena, n int) func() {
		gram, free := a.system(n)
		x, base, scratch := a.tile(n), a.tile(n), a.tile(n)
		return func() { SolveFree(x, gram, base, scratch, free) }
	},
}

func runLaneCase(t *testing.T, set Set, name string, n int) []Row {
	t.Helper()
	defer Use(set)()
	arena := newLaneArena()
	call := laneCases[name](arena, n)
	before := slices.Clone(arena.rows)
	call()
	for _, guard := range arena.guards {
		if arena.rows[guard] != before[guard] {
			t.Errorf("%s on %s with %d rows wrote outside a tile", name, set, n)
		}
	}
	return arena.rows
}

func TestLaneKernelsMatchTheirLoops(t *testing.T) {
	for name := range laneCases {
		for _, n := range []int{0, 1, 2, 5, 32} {
			want := runLaneCase(t, Generic, name, n)
			for _, set := range Supported()[1:] {
				for i, row := range runLaneCase(t, set, name, n) {
					if !slices.EqualFunc(row[:], want[i][:], lanesAlike) {
						t.Fatalf("%s on %s with %d rows: row %d is %v, want %v", name, set, n, i, row, want[i])
					}
				}
			}
		}
	}
}

func lanesAlike(a, b float32) bool {
	x, y := float64(a), float64(b)
	return math.IsNaN(x) && math.IsNaN(y) || math.Abs(x-y) <= 1e-4*(1+math.Abs(y))
}

func TestSolveFreeGivesAStationaryPoint(t *testing.T) {
	const n = 7
	arena := newLaneArena()
	gram, free := arena.system(n)
	descent, base := arena.tile(n), arena.tile(n)
	x := slices.Clone(descent)
	SolveFree(x, slices.Clone(gram), base, arena.tile(n), free)
	for p := range Width {
		for j := range n {
			gradient := -descent[j][p]
			for i := range n {
				value := x[i][p] * float32(free[i]>>p&1)
				gradient += gram[Triangle(max(i, j))+min(i, j)][p] * (value - base[i][p])
			}
			if want := x[j][p] * float32(^free[j]>>p&1); !lanesAlike(gradient, want) {
				t.Fatalf("lane %d, unknown %d: the gradient is %g, want %g", p, j, gradient, want)
			}
		}
	}
}
