package cog

import (
	"context"
	"math"
	"unsafe"

	"github.com/swath/swath/internal/base/floatbytes"
)

// A Rule makes one value of several, and passes over NaN.
type Rule int

// The rules. Highest and Lowest keep a detection of one cell at every scale, and First suits codes.
const (
	Mean Rule = iota
	Highest
	Lowest
	First
)

// isNaN spares the conversion that math.IsNaN would need.
func isNaN(value float32) bool { return math.Float32bits(value)&^(1<<31) > 0x7f800000 }

// Clear fills planes with no data.
func Clear(planes []float32) {
	planes[0] = float32(math.NaN())
	for done := 1; done < len(planes); {
		done += copy(planes[done:], planes[:min(done, 2048)])
	}
}

// makeOverview puts each tile of a level together from the quarters that the level below left.
func (w *Writer) makeOverview(ctx context.Context, depth int, planes []float32) error {
	below := w.levels[depth-1].tiles
	for child := range below {
		at := Tile{child.Column / 2, child.Row / 2}
		if _, done := w.levels[depth].tiles[at]; done {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		Clear(planes)
		for corner := range 4 {
			right, down := corner%2, corner/2
			if tile, ok := below[Tile{2*at.Column + right, 2*at.Row + down}]; ok {
				if err := w.readQuarter(planes[(down*Side+right)*Side/2:], tile.quarter); err != nil {
					return err
				}
			}
		}
		if err := w.put(depth, at, planes); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) readQuarter(corner []float32, offset int64) error {
	const half = Side / 2
	raw := floatbytes.View(w.quarter)
	for band := range w.image.Bands {
		if _, err := w.quarters.ReadAt(raw, offset+int64(band*len(raw))); err != nil {
			return err
		}
		for row := range half {
			copy(corner[band*Cells+row*Side:], w.quarter[row*half:][:half])
		}
	}
	return nil
}

// halve makes one cell of every 2 × 2 of a plane.
func halve(quarter, plane []float32, rule Rule) {
	const half = Side / 2
	for row := range half {
		out := (*[half]float32)(quarter[row*half:])
		pair := (*[2 * Side]float32)(plane[2*row*Side:])
		for i := 0; i < half; {
			// What neither run takes is at the edge of the data.
			if next := halveEmpty(out, pair, rule.halveKnown(out, pair, i)); next > i {
				i = next
				continue
			}
			out[i] = rule.reduce([4]float32{pair[2*i], pair[2*i+1], pair[Side+2*i], pair[Side+2*i+1]})
			i++
		}
	}
}

// halveEmpty halves two rows from place i on, and returns the first place whose cells are not as Clear left them.
func halveEmpty(out *[Side / 2]float32, pair *[2 * Side]float32, i int) int {
	const cleared = 0x7fc00000_7fc00000
	twos := (*[Side]uint64)(unsafe.Pointer(pair))
	for ; uint(i) < Side/2 && twos[i] == cleared && twos[Side/2+i] == cleared; i++ {
		out[i] = pair[2*i]
	}
	return i
}

// halveKnown halves two rows from place i on, and returns the first place whose cells have no sum.
func (r Rule) halveKnown(out *[Side / 2]float32, pair *[2 * Side]float32, i int) int {
	for ; uint(i) < Side/2; i++ {
		a, b, c, d := pair[2*i], pair[2*i+1], pair[Side+2*i], pair[Side+2*i+1]
		switch sum := a + b + c + d; {
		case isNaN(sum):
			return i
		case r == Mean:
			out[i] = sum / 4
		case r == First:
			out[i] = a
		default:
			ka, kb, kc, kd := rank(a), rank(b), rank(c), rank(d)
			best := max(ka, kb, kc, kd)
			if r == Lowest {
				best = min(ka, kb, kc, kd)
			}
			out[i] = math.Float32frombits(uint32(flip(best)))
		}
	}
	return i
}

// rank returns an integer that sorts as a number does, and is faster to compare. flip undoes it.
func rank(value float32) int32 { return flip(int32(math.Float32bits(value))) }

func flip(bits int32) int32 { return bits ^ int32(uint32(bits>>31)>>1) }

// reduce returns NaN if all the values are.
func (r Rule) reduce(values [4]float32) float32 {
	result, count := values[0], float32(0)
	for _, value := range values {
		switch {
		case isNaN(value):
			continue
		case count == 0:
			result = value
		case r == Mean:
			result += (value - result) / (count + 1)
		case r == Highest:
			result = max(result, value)
		case r == Lowest:
			result = min(result, value)
		}
		count++
	}
	return result
}
