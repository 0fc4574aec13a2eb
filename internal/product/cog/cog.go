// Package cog writes cloud-optimised GeoTIFFs.
//
// Tiles may come in any order. They wait in a temporary file, because the format
// puts the overviews first, so memory does not grow with the image. A tile that
// never comes takes no space, and reads as no data.
package cog

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"

	"github.com/swath/swath/internal/base/floatbytes"
	"github.com/swath/swath/internal/geo"
)

// A tile has Side × Side cells, row after row from the north-west.
const (
	Side  = 256
	Cells = Side * Side
)

// A Grid is a north-up raster of square cells.
type Grid struct {
	Width, Height int
	West, North   float64 // the outer corner of the first cell
	Cell          float64
	CRS           geo.CRS
}

// A Band has a name, and a rule by which several of its values become one.
type Band struct {
	Name string
	Rule Rule
}

// An Image describes one file. Its bands are float32, and NaN is no data.
type Image struct {
	Path  string
	Bands []Band

	// RGB stores three bands as bytes. Their values are rounded to 1 to 255, and 0 is no data.
	RGB bool
}

// A Tile is a column and a row of tiles.
type Tile struct{ Column, Row int }

// A Writer makes one file. It is not safe for concurrent use.
type Writer struct {
	image    Image
	grid     Grid
	levels   []*level // the full size first
	blocks   spool    // as they will be in the file
	quarters spool    // tiles at half size, for the next level
	classic  int64    // the largest file that is not a BigTIFF

	rgb     []byte    // scratch
	quarter []float32 // scratch
}

// A level is the image or one of its overviews.
type level struct {
	width, height int
	tiles         map[Tile]storedTile
}

type storedTile struct {
	block, quarter int64    // places in the spools
	sizes          []uint32 // of its blocks, without their leaders and trailers
}

func (l *level) columns() int { return (l.width + Side - 1) / Side }
func (l *level) rows() int    { return (l.height + Side - 1) / Side }

// Create starts an image. The caller must call Discard.
func Create(image Image, grid Grid) (*Writer, error) {
	w := &Writer{image: image, grid: grid, classic: math.MaxUint32, quarter: make([]float32, Cells/4)}
	width, height := grid.Width, grid.Height
	for {
		w.levels = append(w.levels, &level{width, height, map[Tile]storedTile{}})
		if longest := max(width, height); longest == 1 || longest <= Side && len(w.levels) > 1 {
			break
		}
		width = (width + 1) / 2
		height = (height + 1) / 2
	}
	dir := filepath.Dir(image.Path)
	if err := errors.Join(w.blocks.create(dir), w.quarters.create(dir)); err != nil {
		w.Discard()
		return nil, err
	}
	return w, nil
}

// Put stores a tile, given as one plane of Cells values after another. Each tile may come once.
func (w *Writer) Put(at Tile, planes []float32) error { return w.put(0, at, planes) }

func (w *Writer) put(depth int, at Tile, planes []float32) error {
	tile := storedTile{block: w.blocks.size(), quarter: w.quarters.size()}
	bands := len(w.image.Bands) / w.blocksPerTile() // in a block
	for block := range w.blocksPerTile() {
		raw := floatbytes.View(planes[block*Cells:][:Cells])
		if w.image.RGB {
			raw = w.interleave(planes)
		}
		start := len(w.blocks.tail)
		w.blocks.tail = appendBlock(w.blocks.tail, raw)
		tile.sizes = append(tile.sizes, uint32(len(w.blocks.tail)-start-leaderSize-trailerSize))
		// The block's planes are halved while they are in the cache.
		for band := block * bands; band < (block+1)*bands && depth < len(w.levels)-1; band++ {
			halve(w.quarter, planes[band*Cells:][:Cells], w.image.Bands[band].Rule)
			w.quarters.tail = append(w.quarters.tail, floatbytes.View(w.quarter)...)
		}
		if err := errors.Join(w.blocks.spill(), w.quarters.spill()); err != nil {
			return err
		}
	}
	w.levels[depth].tiles[at] = tile
	return nil
}

// blocksPerTile is one for each float band, so that a GIS reads only the bands that it shows.
func (w *Writer) blocksPerTile() int {
	if w.image.RGB {
		return 1
	}
	return len(w.image.Bands)
}

func (w *Writer) interleave(planes []float32) []byte {
	if w.rgb == nil {
		w.rgb = make([]byte, 3*Cells)
	}
	rgb, values := (*[3 * Cells]byte)(w.rgb), (*[3 * Cells]float32)(planes)
	for cell := range Cells {
		rgb[3*cell] = toByte(values[cell])
		rgb[3*cell+1] = toByte(values[Cells+cell])
		rgb[3*cell+2] = toByte(values[2*Cells+cell])
	}
	return w.rgb
}

func toByte(value float32) byte {
	if isNaN(value) {
		return 0
	}
	return byte(min(max(int(value+0.5), 1), 255))
}

// Finish makes the overviews and writes the file. It overwrites scratch, which has the size of a tile.
func (w *Writer) Finish(ctx context.Context, scratch []float32) error {
	for depth := 1; depth < len(w.levels); depth++ {
		if err := w.makeOverview(ctx, depth, scratch); err != nil {
			return err
		}
	}
	w.quarters.remove()
	file, err := os.Create(w.image.Path)
	if err != nil {
		return err
	}
	return errors.Join(w.writeFile(ctx, file), file.Close())
}

// Discard removes the temporary files.
func (w *Writer) Discard() {
	w.blocks.remove()
	w.quarters.remove()
}
