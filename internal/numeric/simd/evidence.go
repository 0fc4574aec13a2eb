package simd

import "math"

// Least sets dst to the least of the rows, passing over NaN. With none, it is infinite.
func Least(dst *Row, rows []Row) {
	n := len(rows)
	if k := activeFused(); k != nil {
		k.least(dst, firstOf(rows, n), n)
		return
	}
	for p := range Width {
		dst[p] = float32(math.Inf(1))
		for i := range rows {
			if rows[i][p] < dst[p] {
				dst[p] = rows[i][p]
			}
		}
	}
}

// Below this, a ratio of misfits counts as 0, because subnormal numbers are slow.
const leastRatio = 1e-4

// Evidence sets dst[i] to (1 + (misfits[i] - least)/scale)⁻⁴, or to 0 if that is tiny or NaN.
func Evidence(dst, misfits []Row, least, scale *Row) {
	n := len(misfits)
	if k := activeFused(); k != nil {
		k.evidence(firstOf(dst, n), firstOf(misfits, n), least, scale, n)
		return
	}
	for i := range misfits {
		for p, misfit := range &misfits[i] {
			dst[i][p] = 0
			if ratio := scale[p] / (misfit - least[p] + scale[p]); ratio > leastRatio {
				dst[i][p] = (ratio * ratio) * (ratio * ratio)
			}
		}
	}
}

// Trim takes a share of the greatest of the weights from each, and leaves 0 in place of
// less or of NaN. It sets greatest to what is left of that one.
func Trim(weights []Row, greatest, share *Row) {
	n := len(weights)
	if k := activeFused(); k != nil {
		k.trim(firstOf(weights, n), greatest, share, n)
		return
	}
	var zero, cut Row
	*greatest = zero
	for i := range weights {
		maxLanes(greatest, &weights[i], greatest)
	}
	mulLanes(&cut, greatest, share)
	subLanes(greatest, greatest, &cut)
	for i := range weights {
		subLanes(&weights[i], &weights[i], &cut)
		maxLanes(&weights[i], &weights[i], &zero)
	}
}

// A row whose cost is this far above the least has no weight.
const farthestCost = 12

// PosteriorHalving sets dst to the geometric mean of 2⁻ⁱ over the rows i, of which there are
// 1 to 32, each with the weight exp(-costs[i]). The kernels are good to 0.01%.
func PosteriorHalving(dst *Row, costs []Row) {
	Least(dst, costs)
	if k := activeFused(); k != nil {
		k.halving(dst, &costs[0], len(costs))
		return
	}
	for p, least := range dst {
		var sum, total float64
		for i := range costs {
			if gap := costs[i][p] - least; gap < farthestCost {
				weight := math.Exp(float64(-gap))
				sum += weight * float64(i)
				total += weight
			}
		}
		dst[p] = float32(math.Exp2(-sum / total))
	}
}
