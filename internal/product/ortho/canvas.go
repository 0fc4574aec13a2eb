package ortho

import (
	"context"
	"errors"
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
	waiting []paintedLine // of the patch; their memory is reused
	strip   strip
	hasCell []bool    // scratch, by pixel
	rises   []float32 // scratch, by pixel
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
	for cell := range cog.Side {
		c.contrast[cell] = empty
	}
	for row := 1; row < cog.Side; row++ {
		copy(c.contrast[row*cog.Side:], c.contrast[:cog.Side])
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
	defer c.paint()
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
			c.addLine(reader.Planes(line.result), s.hits[0], onCentres, p.samples[0]-values[0], side)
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

// findRises sets each pixel's contrast, which is 0 unless it stands out.
func (c *canvas) findRises(fractions [][]float32, side int) {
	c.rises = append(c.rises[:0], make([]float32, len(fractions[0]))...)
	for _, plane := range fractions {
		if len(plane) <= 2*side {
			return
		}
		after := plane[2*side:]
		before, centre, rises := plane[:len(after)], plane[side:][:len(after)], c.rises[side:][:len(after)]
		for i, value := range centre {
			if left, right := value-before[i], value-after[i]; left >= leastContrast && right >= leastContrast {
				rises[i] = max(rises[i], min(left, right))
			}
		}
	}
}
