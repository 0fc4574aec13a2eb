package simd

import (
	"math"
	"slices"
)

// Coordinates is the number of dimensions in which KeepNearest measures.
const Coordinates = 8

// KeepNearest lowers each value of least to the squared distance from a point to
// each of some others, where that is less and not NaN. Counted along all the rows, point
// i has the coordinates space[first+plane*stride+i], and the others have an offset in place of first.
func KeepNearest(least []Row, space []float32, first int, offsets []int, stride int) {
	if len(least) == 0 || len(offsets) == 0 {
		return
	}
	last := len(space) - (Coordinates-1)*stride - len(least)*Width
	inside := stride >= 0 && first >= 0 && first <= last
	var room [2][16]int
	bytes, ahead := room[0][:0], room[1][:0]
	for _, offset := range offsets {
		inside = inside && offset >= 0 && offset <= last
		bytes = append(bytes, 4*(offset-first))
		// There are more streams than a processor follows, but one that trails another needs no help.
		trails := func(other int) bool { return other > offset && other-offset <= Width }
		if !slices.ContainsFunc(offsets, trails) {
			ahead = append(ahead, 4*(offset-first)+3*cacheLine)
		}
	}
	if !inside {
		panic("simd: the points do not fill their planes")
	}
	if nearestVector(&least[0][0], &space[first], bytes, ahead, 4*stride, len(least)*Width*4/cacheLine) {
		return
	}
	for _, offset := range offsets {
		for row := range least {
			keepNearestGeneric(&least[row], space[first+row*Width:], space[offset+row*Width:], stride)
		}
	}
}

func keepNearestGeneric(least *Row, points, others []float32, stride int) {
	var sums Row
	for plane := range Coordinates {
		other := (*Row)(others[plane*stride:])
		for i, value := range (*Row)(points[plane*stride:]) {
			difference := value - other[i]
			sums[i] += difference * difference
		}
	}
	for i, sum := range &sums {
		if sum < least[i] {
			least[i] = sum
		}
	}
}

// MovingSum sets dst[i] to the sum of count values from src[i] on. The two must not overlap.
func MovingSum(dst *Row, src []float32, count int) {
	if count < 1 || len(src) < Width+count-1 {
		panic("simd: too few values for a moving sum")
	}
	if movingSumVector(dst, &src[0], count) {
		return
	}
	clear(dst[:])
	for shift := range count {
		for i, value := range (*Row)(src[shift:]) {
			dst[i] += value
		}
	}
}

// logLine is the slope and intercept that take a number's bits to its logarithm.
// The exponent's bias of 127 is lowered to centre the error.
var logLine = [2]float32{math.Ln2 / (1 << 23), -(127 - 0.043) * math.Ln2}

// RoughLog sets dst to within 0.03 of the natural logarithms of positive numbers.
// It reads a number's exponent and mantissa as one integer.
func RoughLog(dst, src *Row) {
	if roughLogVector(dst, src) {
		return
	}
	for i, value := range src {
		dst[i] = float32(float32(int32(math.Float32bits(value)))*logLine[0]) + logLine[1]
	}
}
