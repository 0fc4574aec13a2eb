package ortho

import (
	"math"
	"slices"

	"github.com/swath/swath/internal/product/cog"
)

// A paintedLine is a line's planes, and where its pixels go.
type paintedLine struct {
	planes [][]float32 // from the patch's first sample on

	first []hit // on cells that were empty
	later []hit // on the others
	taken []hit // the later ones that take their cell over
}

// addLine readies a line's hits for paint. The first onCentres lie on their cell's centre, and pixel 0 is at offset in the planes.
func (c *canvas) addLine(planes [][]float32, hits []hit, onCentres, offset, side int) {
	c.findRises(planes[:c.classes], side)
	c.waiting = slices.Grow(c.waiting, 1)[:len(c.waiting)+1]
	line := &c.waiting[len(c.waiting)-1]
	line.planes = line.planes[:0]
	for _, plane := range planes {
		line.planes = append(line.planes, plane[offset:])
	}
	fractions, rises := line.planes[0], c.rises[offset:]
	first, later, taken := line.first[:0], line.later[:0], line.taken[:0]
	for i, h := range hits {
		if math.IsNaN(float64(fractions[h.pixel])) { // masked
			continue
		}
		contrast, held := rises[h.pixel], c.contrast[h.cell]
		if held == empty {
			c.contrast[h.cell] = contrast
			first = append(first, h)
			continue
		}
		later = append(later, h)
		if contrast > held || contrast == held && i < onCentres {
			c.contrast[h.cell] = contrast
			taken = append(taken, h)
		}
	}
	line.first = first
	line.later = later
	line.taken = taken
}

// paint draws the waiting lines band by band, since neighbouring lines share cache lines in each.
func (c *canvas) paint() {
	for band := range c.bands {
		cells := (*[cog.Cells]float32)(c.planes[band*cog.Cells:])
		for i := range c.waiting {
			line := &c.waiting[i]
			plane := line.planes[band]
			put(cells, plane, line.first)
			switch c.bands[band].Rule {
			case cog.Highest:
				putExtreme(cells, plane, line.later, 1)
			case cog.Lowest:
				putExtreme(cells, plane, line.later, -1)
			default:
				put(cells, plane, line.taken)
			}
		}
	}
	c.waiting = c.waiting[:0]
}

// put needs no check of its index, since a tile has 65,536 cells. Inlined, its loop would run out of registers.
//
//go:noinline
func put(cells *[cog.Cells]float32, plane []float32, hits []hit) {
	for _, h := range hits {
		cells[uint16(h.cell)] = plane[h.pixel]
	}
}

// putExtreme keeps the value that is higher once multiplied by sign, and passes over NaN.
// It chooses among integers, which takes no branch.
//
//go:noinline
func putExtreme(cells *[cog.Cells]float32, plane []float32, hits []hit, sign float32) {
	for _, h := range hits {
		held, value := cells[uint16(h.cell)], plane[h.pixel]
		kept, offered := math.Float32bits(held), math.Float32bits(value)
		if sign*value > sign*held {
			kept = offered
		}
		if math.IsNaN(float64(held)) {
			kept = offered
		}
		cells[uint16(h.cell)] = math.Float32frombits(kept)
	}
}
