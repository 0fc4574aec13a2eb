// Package ortho resamples flights onto a north-up grid, and writes it as cloud-optimised GeoTIFFs.
//
// It reads a flight three times. The first follows its track, to drop wild positions
// and find the ground pixel. The second notes which lines cross which tile. The third
// draws tile by tile, so memory depends on the bands and not on the area.
package ortho

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"maps"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/swath/swath/internal/geo"
	"github.com/swath/swath/internal/product/cog"
	"github.com/swath/swath/online"
)

// A Flight is one source of a map.
type Flight struct {
	Name    string
	Samples int
	Lines   [2]int // the first and the last

	// Grid, if set, places the flight, in place of its reader's Locate. It has a transform.
	Grid *geo.Grid

	// Level says that positions vary smoothly across a line, so that few need be worked out.
	Level bool

	// Open is called once for each goroutine. Again says that an earlier reader has read every line.
	Open func(again bool) (Reader, error)
}

// A Reader gives a flight's results and their places.
type Reader interface {
	geo.Locator

	// Results yields lines from the first to the last, cut to the samples from one up to another.
	// They are valid until the next call.
	Results(lines, samples [2]int) iter.Seq2[*online.Result, error]

	// Planes returns one plane for each band of the map's images. The list is valid until the next
	// call, and the planes as long as the result. A masked pixel is NaN in the first.
	Planes(result *online.Result) [][]float32

	Close() error
}

// A Map is a set of images on one grid.
type Map struct {
	// Flights are drawn in order, the later over the earlier.
	Flights []Flight

	// Images begin with the fractions.
	Images []cog.Image

	// Cell is the size of a cell in the map's units, or 0 for about a ground pixel.
	Cell float64

	// Warnings are set by Write.
	Warnings []string
}

// ErrUnplaced means that no line of any flight has a position.
var ErrUnplaced = errors.New("no line can be placed")

// Write writes the images, and returns their grid.
func (m *Map) Write(ctx context.Context) (cog.Grid, error) {
	plan, err := m.plan(ctx)
	if err != nil {
		return cog.Grid{}, err
	}
	var files []*file
	for _, image := range m.Images {
		writer, err := cog.Create(image, plan.grid)
		if err != nil {
			return cog.Grid{}, err
		}
		defer writer.Discard()
		files = append(files, &file{writer: writer, values: len(image.Bands) * cog.Cells})
	}
	if err := m.drawTiles(ctx, plan, files); err != nil {
		return cog.Grid{}, err
	}
	group, ctx := errgroup.WithContext(ctx)
	for _, f := range files {
		group.Go(func() error { return f.writer.Finish(ctx, make([]float32, f.values)) })
	}
	return plan.grid, group.Wait()
}

// A file is the writer of an image, shared by the workers.
type file struct {
	mu     sync.Mutex // guards writer
	writer *cog.Writer
	values int // in a tile
}

func (f *file) put(at cog.Tile, planes []float32) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.writer.Put(at, planes)
}

// Each worker holds a tile of every band. More than a few would only wait for the files.
const mostWorkers, workerBytes = 4, 64 << 20

func (m *Map) drawTiles(ctx context.Context, plan *plan, files []*file) error {
	tiles := slices.SortedFunc(maps.Keys(plan.visits), func(a, b cog.Tile) int { return cmp.Or(a.Row-b.Row, a.Column-b.Column) })
	var values int
	for _, f := range files {
		values += f.values
	}
	var taken atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for range min(runtime.GOMAXPROCS(0), mostWorkers, len(tiles), 1+workerBytes/(4*values)) {
		group.Go(func() (err error) {
			c := newCanvas(m.Images, plan.grid)
			defer func() { err = errors.Join(err, c.close()) }()
			for next := taken.Add(1); next <= int64(len(tiles)) && err == nil; next = taken.Add(1) {
				at := tiles[next-1]
				if err = c.draw(ctx, at, plan.visits[at]); err == nil {
					err = c.store(at, files)
				}
			}
			return err
		})
	}
	return group.Wait()
}
