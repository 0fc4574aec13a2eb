package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// specialPairs returns two rows whose lanes hold every pair of awkward numbers.
// Instruction sets disagree on these, above all in their minimum and maximum.
func specialPairs() (a, b Row) {
	specials := [8]float64{math.NaN(), math.Inf(1), math.Inf(-1), 0, math.Copysign(0, -1), 1e-40, 1, -3}
	for p := range Width {
		a[p], b[p] = float32(specials[p/8]), float32(specials[p%8])
	}
	return a, b
}

func sameBits(a, b float32) bool {
	return math.Float32bits(a) == math.Float32bits(b) || math.IsNaN(float64(a)) && math.IsNaN(float64(b))
}

func TestArithmeticOnSpecialValuesInPlace(t *testing.T) {
	forEachSet(t, func(t *testing.T, _ *rand.Rand) {
		a, b := specialPairs()
		for name, op := range map[string]struct{ kernel, loop func(dst, a, b *Row) }{
			"Add": {Add, addLanes}, "Sub": {Sub, subLanes}, "Mul": {Mul, mulLanes}, "Div": {Div, divLanes}, "Max": {Max, maxLanes},
			"Sqrt": {func(dst, a, _ *Row) { Sqrt(dst, a) }, func(dst, a, _ *Row) { sqrtLanes(dst, a) }},
		} {
			var want Row
			op.loop(&want, &a, &b)
			left, right := a, b
			op.kernel(&left, &left, &b)
			op.kernel(&right, &a, &right)
			if !slices.EqualFunc(left[:], want[:], sameBits) || !slices.EqualFunc(right[:], want[:], sameBits) {
				t.Errorf("%s gives\n%v and\n%v, want\n%v", name, left, right, want)
			}
		}
		if got, want := Less(&a, &b), lessLanes(&a, &b); got != want {
			t.Errorf("Less gives %064b, want %064b", got, want)
		}
	})
}

func TestEachLaneHasItsOwnMaskBit(t *testing.T) {
	forEachSet(t, func(t *testing.T, _ *rand.Rand) {
		ones := Row(slices.Repeat([]float32{1}, Width))
		for p := range Width {
			var zeros, got, want Row
			want[p] = 1
			CopyWhere(&got, &ones, 1<<p)
			if mask := Less(&zeros, &want); got != want || mask != 1<<p {
				t.Fatalf("lane %d: CopyWhere gives %v, and Less %064b", p, got, mask)
			}
		}
	})
}

// A pixel that is not finite has costs that are not, and must not displace a finite best.
func TestKeepLikeliestOnSpecialValues(t *testing.T) {
	forEachSet(t, func(t *testing.T, rng *rand.Rand) {
		a, b := specialPairs()
		energies := fencedRows(t, rng, 1)
		eigenvalues := []float32{1}
		for _, grid := range []*RatioGrid{NewRatioGrid(0.5, 4, 3), NewRatioSteps(0.5, 4, 3)} {
			costs := slices.Repeat([]Row{a}, len(grid.ratios))
			best, wantBest := b, b
			var misfit, wantMisfit Row
			KeepLikeliest(&best, &misfit, costs, energies, grid, eigenvalues)
			keepLikeliestGeneric(&wantBest, &wantMisfit, costs, energies, grid, eigenvalues)
			if !slices.EqualFunc(best[:], wantBest[:], sameBits) || !slices.EqualFunc(misfit[:], wantMisfit[:], lanesAlike) {
				t.Errorf("got\n%v\n%v, want\n%v\n%v", best, misfit, wantBest, wantMisfit)
			}
		}
	})
}
