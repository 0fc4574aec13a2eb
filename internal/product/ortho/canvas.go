package ortho

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/swath/swath/internal/product/cog"
)

// A canvas draws one tile at a time.
//
// A cell takes the pixel that lies on its centre, so its fractions are a real pixel's.
// Where it has more pixels than that one, bands of scores keep the most extreme, and the
// other bands prefer a pixel that stands out from its line to those that do not.
type canvas struct {
	grid     cog.Grid
	bands    []cog.Band
	classes  int
	planes   []float32
	contrast []float32 // of each cell's pixel, or empty
	readers  map[*track]Reader

	sweeper sweeper
	strip   strip
	hasCell []bool    // scratch, by pixel
	rises   []float32 // scratch, by pixel

	first, later, taken []hit // scratch
}

const (
	empty = -1

	// A pixel stands out if one of its fractions is this much above those on both sides, which noise seldom is.
	leastContrast = 0.3

	// Those sides are a cell and a pixel away, up to this many pixels.
	farthestSide = 16
)

func newCanvas(images []cog.Image, grid cog.Grid) *canvas {
	c := &canvas{grid: grid, classes: len(images[0].Bands), contrast: make([]float32, cog.Cells), readers: map[*track]Reader{}}
	for _, image := range images {
		c.bands = append(c.bands, image.Bands...)
	}
	c.planes = make([]float32, len(c.bands)*cog.Cells)
	return c
}

func (c *canvas) close() (err error) {
	for _, reader := range c.readers {
		err = errors.Join(err, reader.Close())
	}
	return err
}

func (c *canvas) draw(ctx context.Context, at cog.Tile, patches []patch) error {
	cog.Clear(c.planes)
	for cell := range c.contrast {
		c.contrast[cell] = empty
	}
	c.strip.frame = frameOf(c.grid, at)
	for _, p := range patches {
		if c.readers[p.track] == nil {
			reader, err := p.track.Open(true)
			if err != nil {
				return err
			}
			c.readers[p.track] = reader
		}
		if err := c.drawPatch(ctx, p, c.readers[p.track]); err != nil {
			return err
		}
	}
	return nil
}

// store leaves out a tile on which no pixel fell.
func (c *canvas) store(at cog.Tile, files []*file) error {
	if !slices.ContainsFunc(c.contrast, func(contrast float32) bool { return contrast != empty }) {
		return nil
	}
	planes := c.planes
	for _, f := range files {
		if err := f.put(at, planes[:f.values]); err != nil {
			return err
		}
		planes = planes[f.values:]
	}
	return nil
}

func (c *canvas) drawPatch(ctx context.Context, p patch, reader Reader) error {
	t, s := p.track, &c.strip
	side := int(min(c.grid.Cell/t.pixel+1.5, farthestSide))
	values := [2]int{max(p.samples[0]-side, 0), min(p.samples[1]+side, t.Samples)}
	isFirst := true
	return c.sweeper.sweep(ctx, reader, p, values, func(before, line, after *row) {
		if isFirst || before.result == nil {
			s.hits[1] = s.hits[1][:0]
			s.cover(t, before, line)
		}
		isFirst = false
		s.hits = [2][]hit{s.hits[1], s.hits[0][:0]}
		s.cover(t, line, after)
		onCentres := len(s.hits[0])
		if c.addUnseen(t, line); len(s.hits[0]) > 0 {
			c.paint(reader.Planes(line.result), s.hits[0], onCentres, p.samples[0]-values[0], side)
		}
	})
}

// addUnseen gives each pixel that lies on no cell's centre to the cell that holds its own.
func (c *canvas) addUnseen(t *track, line *row) {
	s := &c.strip
	c.hasCell = append(c.hasCell[:0], make([]bool, len(line.edges))...)
	for _, h := range s.hits[0] {
		c.hasCell[h.pixel] = true
	}
	t.pieces(line, line, func(from, to int) {
		for pixel := from; pixel < to; pixel++ {
			if c.hasCell[pixel] {
				continue
			}
			if cell, ok := s.cell(line.edges[pixel].towards(line.edges[pixel+1], 0.5)); ok {
				s.hits[0] = append(s.hits[0], hit{cell, int32(pixel)})
			}
		}
	})
}

// paint draws a line's hits, of which the first onCentres lie on their cell's centre. Pixel 0 is at offset in the planes.
func (c *canvas) paint(planes [][]float32, hits []hit, onCentres, offset, side int) {
	c.findRises(planes[:c.classes], side)
	c.sortHits(planes[0][offset:], c.rises[offset:], hits, onCentres)
	for band, plane := range planes {
		plane = plane[offset:]
		cells := (*[cog.Cells]float32)(c.planes[band*cog.Cells:])
		put(cells, plane, c.first)
		switch c.bands[band].Rule {
		case cog.Highest:
			putExtreme(cells, plane, c.later, 1)
		case cog.Lowest:
			putExtreme(cells, plane, c.later, -1)
		default:
			put(cells, plane, c.taken)
		}
	}
}

// sortHits finds the hits that are the first on their cells, the later ones, and those of them that take the cell over.
func (c *canvas) sortHits(fractions, rises []float32, hits []hit, onCentres int) {
	first, later, taken := c.first[:0], c.later[:0], c.taken[:0]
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
	c.first, c.later, c.taken = first, later, taken
}

// put needs no check of its index, since a tile has 65,536 cells.
func put(cells *[cog.Cells]float32, plane []float32, hits []hit) {
	for _, h := range hits {
		cells[uint16(h.cell)] = plane[h.pixel]
	}
}

// putExtreme keeps the value that is higher once multiplied by sign, and passes over NaN.
// It chooses among integers, which takes no branch.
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

// findRises sets each pixel's contrast, which is 0 unless it stands out.
func (c *canvas) findRises(fractions [][]float32, side int) {
	c.rises = append(c.rises[:0], make([]float32, len(fractions[0]))...)
	for _, plane := range fractions {
		for i := side; i+side < len(plane); i++ {
			if left := plane[i] - plane[i-side]; left >= leastContrast {
				if rise := min(left, plane[i]-plane[i+side]); rise >= leastContrast {
					c.rises[i] = max(c.rises[i], rise)
				}
			}
		}
	}
}
