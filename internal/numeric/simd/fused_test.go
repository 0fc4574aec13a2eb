package simd

import (
	"maps"
	"math"
	"slices"
	"testing"
	"unsafe"
)

func init() { maps.Copy(laneCases, fusedCases) }

// The fused kernels join the test of the lane kernels against their plain loops.
var fusedCases = map[string]func(a *laneArena, n int) func(){
	"scaled rows": func(a *laneArena, n int) func() {
		x, y, z, src, factor := a.tile(n), a.tile(n), a.tile(n), a.tile(n), a.row()
		return func() {
			ScaleRows(x, src, factor)
			SubScaled(y, x, src, factor)
			AddScaled(z, z, src, factor)
		}
	},
	"sums of rows": func(a *laneArena, n int) func() {
		x, y, src, sum, rough := a.tile(n), a.tile(n), a.tile(n), a.row(), a.row()
		return func() {
			Normalise(x, src, sum)
			Centre(y, x)
			Roughness(rough, src)
		}
	},
	"masked rows": func(a *laneArena, n int) func() {
		x, y, src, value := a.tile(n), a.tile(n), a.tile(n), a.row()
		return func() {
			CopyRowsWhere(x, src, a.rng.Uint64())
			FillWhere(y, value, a.rng.Uint64())
		}
	},
	"packed": func(a *laneArena, n int) func() {
		matrix, x, y, product, factor := a.tile(Triangle(n)), a.tile(n), a.tile(n), a.tile(n), a.row()
		return func() {
			Pairs(matrix, x)
			MulPacked(product, matrix, y, x)
			SubOuter(matrix, y, factor)
		}
	},
	"angle": func(a *laneArena, n int) func() {
		out, energy, z, fit := a.tile(3), a.row(), a.tile(n), a.tile(n)
		for p := range Width {
			energy[p] *= float32(n + 1)
		}
		return func() {
			SplitFit(&out[0], &out[1], energy, z, fit)
			out[0][5] = -out[0][5]
			Arctangent(&out[2], &out[1], &out[0])
		}
	},
	"albedo misfit": func(a *laneArena, n int) func() {
		out, y, abundances, albedos := a.tile(2), a.tile(n+1), a.tile(1+n%3), make([]float32, (n+1)*(1+n%3))
		for i := range albedos {
			albedos[i] = a.rng.Float32() - 0.2
		}
		return func() { NewScattering(0.6, 0.9).Misfit(&out[0], &out[1], y, abundances, albedos) }
	},
	"evidence": func(a *laneArena, n int) func() {
		misfits, weights, least, scale, greatest, share := a.tile(n+2), a.tile(n+2), a.row(), a.row(), a.row(), a.row()
		misfits[0][3], misfits[n][9] = float32(math.NaN()), 1e6
		return func() {
			Least(least, misfits)
			Evidence(weights, misfits, least, scale)
			Trim(weights, greatest, share)
		}
	},
	"advance": func(a *laneArena, n int) func() {
		s, h, step := a.search(), a.tile(n), a.tile(n)
		return func() { s.Advance(h, step, a.rng.Uint64()) }
	},
}

func (a *laneArena) search() *Search {
	return (*Search)(unsafe.Pointer(&a.tile(int(unsafe.Sizeof(Search{}) / unsafe.Sizeof(Row{})))[0]))
}

func TestPivotingMatchesItsLoop(t *testing.T) {
	const live = 0xff0f_0000_f7ff_1234
	for n := 1; n <= maxUnrolled+1; n++ {
		arena := newLaneArena()
		gram, bound := arena.system(n)
		descent, base, x := arena.tile(n), arena.tile(n), arena.tile(n)
		for j := range n {
			FillWhere(base[j:j+1], &Row{}, bound[j])
			for p := range Width {
				descent[j][p] = (descent[j][p] - 1.1) * float32(8*n)
			}
		}
		before := slices.Clone(arena.rows)
		var want []Row
		for _, set := range Supported() {
			restore := Use(set)
			solver := NewPivoting(n)
			solver.work = append(solver.work, before[0])
			if unsolved := solver.Solve(x, gram, descent, base, live); unsolved != 0 {
				t.Errorf("%s with %d unknowns left the lanes %x", set, n, unsolved)
			}
			FillWhere(x, &Row{}, ^Mask(live))
			restore()
			if want == nil {
				want = slices.Clone(x)
			}
			for j := range x {
				if !slices.EqualFunc(x[j][:], want[j][:], lanesAlike) {
					t.Fatalf("%s: unknown %d of %d is %v, want %v", set, j, n, x[j], want[j])
				}
			}
			copy(x, before[len(before)-n-1:])
			if !slices.Equal(arena.rows, before) || solver.work[len(solver.work)-1] != before[0] {
				t.Fatalf("%s with %d unknowns wrote outside x", set, n)
			}
		}
	}
}

// Each lane has its own root, some beyond the bounds, and h is a line in t.
func TestSearchFindsTheRoot(t *testing.T) {
	const wanted = ^Mask(0xffff_0002)
	rootOf := func(p int) float32 { return float32(p-5) / 55 }
	rule := SearchRule{Last: 0.99, Tolerance: 1e-3, Coarsest: 1e-4, Resolution: 1e-6, Widest: 0.25, Reach: 0.05, Curvature: 0.005, Rough: 4}
	defer Use(Active())()
	for _, rule.Interpolate = range []float32{0, 1} {
		var plainTrials int
		for _, set := range Supported() {
			Use(set)
			arena := newLaneArena()
			s, h, step := arena.search(), arena.tile(1), arena.tile(1)
			for p := range Width {
				s.T[p], s.InverseU[p], s.Low[p], s.High[p] = 0.5, 2, -1, 2
				s.OldF[p] = float32(math.NaN()) // it bisects until it has three trials
			}
			before, trials := slices.Clone(arena.rows), 0
			for live := wanted; live != 0 && trials < 99; trials++ {
				for p, at := range s.T {
					step[0][p] = 1 + at
					ratio := (1 + at) / (1 - at) * float32(math.Exp(float64(rootOf(p)-at)))
					s.Nonlinear[p] = ratio * ratio
				}
				s.Advance(h, step, live)
				live = s.Step(h, step, &rule, live)
			}
			for p, at := range s.T {
				want := min(max(rootOf(p), 0), rule.Last)
				if wanted>>p&1 == 0 {
					want = 0.5
				} else if !lanesAlike(h[0][p], 1+at) {
					t.Errorf("%s: lane %d has h = %g at %g", set, p, h[0][p], at)
				}
				if !(math.Abs(float64(at-want)) < 3e-4) {
					t.Errorf("%s: lane %d ends at %g, want %g", set, p, at, want)
				}
			}
			if set == Generic {
				plainTrials = trials
			}
			if trials > plainTrials+1 || slices.ContainsFunc(arena.guards, func(i int) bool { return arena.rows[i] != before[i] }) {
				t.Errorf("%s took %d trials, against %d in plain Go, or wrote outside a tile", set, trials, plainTrials)
			}
		}
	}
}

func TestPosteriorHalving(t *testing.T) {
	arena := newLaneArena()
	costs, got := arena.tile(32), arena.row()
	for i := range costs {
		for p := range Width {
			costs[i][p] += float32((2*i-p)*(2*i-p)) / 8
		}
	}
	before := slices.Clone(arena.rows)
	defer Use(Generic)()
	var want Row
	PosteriorHalving(&want, costs)
	for _, set := range Supported() {
		Use(set)
		PosteriorHalving(got, costs)
		for p, value := range got {
			if !(math.Abs(float64(value/want[p])-1) < 1e-4 && math.Abs(math.Log2(float64(value))+float64(p)/2) < 1.5) {
				t.Errorf("%s: lane %d gives %g, want %g", set, p, value, want[p])
			}
		}
		if slices.ContainsFunc(arena.guards, func(i int) bool { return arena.rows[i] != before[i] }) {
			t.Errorf("%s wrote outside a tile", set)
		}
	}
}
