package replay

import (
	"context"
	"path/filepath"

	"github.com/swath/swath/internal/base/disk"
	"github.com/swath/swath/internal/base/spare"
	"github.com/swath/swath/internal/product/export"
	"github.com/swath/swath/online"
)

// aheadPixels is how far the pipeline may be ahead of the raster writer.
const aheadPixels = 1 << 16

// A rasterWriter writes the output cubes while the flight is processed, which
// spares reading the results back, and keeps the other cores busy.
type rasterWriter struct {
	dir     string
	grid    export.Grid
	results chan modelResult
	rasters *export.Rasters // nil before the first result, and once the flight has gained a class
}

type modelResult struct {
	model  *online.Model
	result *online.Result
}

func newRasterWriter(dir string, grid export.Grid) *rasterWriter {
	return &rasterWriter{dir: dir, grid: grid, results: make(chan modelResult, 1+aheadPixels/grid.Samples)}
}

func (w *rasterWriter) offer(ctx context.Context, model *online.Model, result *online.Result) {
	select {
	case w.results <- modelResult{model, result}:
	case <-ctx.Done():
	}
}

// run returns when results is closed.
func (w *rasterWriter) run() (err error) {
	var classes int
	for next := range w.results {
		if classes == 0 {
			classes = next.result.Classes
			disk.Reserve(filepath.Join(w.dir, unfinishedStore), int64(w.grid.Lines)*int64(4*len(next.result.Values)+len(next.result.Colour)))
			if w.rasters, err = export.NewRasters(w.dir, w.grid, next.model); err != nil {
				return err
			}
		}
		if next.result.Classes > classes { // the cubes lack a band, so the export starts anew from the store
			w.discard()
		}
		if w.rasters == nil {
			continue
		}
		if err := w.rasters.Add(next.result); err != nil {
			return err
		}
		spare.Values.Put(next.result.Values) // the store has its own copy
		spare.Colour.Put(next.result.Colour)
	}
	return nil
}

func (w *rasterWriter) discard() {
	if w.rasters != nil {
		w.rasters.Discard()
		w.rasters = nil
	}
}
