package online

import (
	"math/bits"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/load"
	"github.com/swath/swath/internal/pixel/nonlinear"
	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/internal/pixel/subspace"
)

// A worker takes one tile at a time from raw samples to results, while the tile
// stays in its core's cache.
type worker struct {
	loader      *load.Loader
	tile        *subspace.Tile // the pixels, projected once for all that follows
	unmix       unmixFunc
	detector    *nonlinear.Worker
	stages      []runningStage
	threshold   *simd.Row
	colourBands [3]int

	pixels      []simd.Row
	planes      []simd.Row // as in Result.Values
	abundances  []simd.Row
	fractions   []simd.Row // per endmember; the abundances themselves if each is a class
	classOf     []int
	diagnostics *diagnosticRows
	errors      []simd.Row  // the standard errors, if any
	features    []*simd.Row // among the stages' outputs
	pieces      []piece
	anyMasked   bool // in the last tile
}

// diagnosticRows point to the rows of a tile's results that its stages fill.
type diagnosticRows struct {
	u, statistic, nonlinear, nonlinearShare, residualAngle, b, choice, brightness *simd.Row
}

// findDiagnostics looks the rows up by name. One that the layout lacks is written and dropped.
func findDiagnostics(layout *planes.Layout, rows []simd.Row) *diagnosticRows {
	find := func(name string) *simd.Row {
		if index := layout.Index(name); index >= 0 {
			return &rows[index]
		}
		return &simd.NewRows(1)[0]
	}
	return &diagnosticRows{
		u: find(planes.U), statistic: find(planes.Statistic), nonlinear: find(planes.Nonlinear), nonlinearShare: find(planes.NonlinearShare),
		residualAngle: find(planes.ResidualAngle), b: find(planes.B), choice: find(planes.Choice), brightness: find(planes.Brightness),
	}
}

// A piece is the part of one line that lies in a tile.
type piece struct {
	line, sample  int
	column, count int
}

func (p *Processor) newWorker() *worker {
	classes := len(p.model.Classes())
	rows := simd.NewRows(p.model.Planes())
	classOf := p.model.classOf()
	fractions := rows[:classes]
	if len(classOf) != classes || len(p.model.Added) > 0 {
		fractions = simd.NewRows(len(classOf))
	}
	colourBands, _ := p.model.ColourBands()
	detector := p.detector.NewWorker()
	w := &worker{
		colourBands: colourBands,
		fractions:   fractions,
		classOf:     classOf,
		loader:      load.New((*load.Plan)(p.plan)),
		unmix:       p.unmixer(detector.Tile()),
		tile:        detector.Tile(),
		detector:    detector,
		pixels:      simd.NewRows(p.plan.Bands()),
		planes:      rows,
		abundances:  rows[:classes],
		diagnostics: findDiagnostics(p.layout, rows[classes:]),
		errors:      rows[classes+p.layout.Count():],
		pieces:      make([]piece, 0, simd.Width),
	}
	w.follow(p)
	return w
}

// process handles the tile that starts at a pixel, counted along all the lines.
func (w *worker) process(b *batch, firstPixel int) {
	valid := w.load(b, firstPixel)
	if w.anyMasked { // a plane that nothing fills would keep the last tile's NaN
		clear(w.planes)
	}
	w.tile.Project(w.pixels)
	w.runStages() // while the packed residual is still in the nearest cache
	w.unmix(w.pixels, w.fractions, w.diagnostics, w.errors)
	w.sumClasses()
	w.detector.TestProjected(w.diagnostics.statistic, w.diagnostics.nonlinearShare)
	valid &= w.flag()
	w.anyMasked = ^valid != 0
	for masked := ^valid; masked != 0; masked &= masked - 1 {
		column := bits.TrailingZeros64(masked)
		for plane := range w.planes {
			w.planes[plane][column] = nan
		}
		for feature := range w.features {
			w.features[feature][column] = nan
		}
	}
	w.store(b)
}

// store copies the tile's planes, features and colours to the results of its lines.
func (w *worker) store(b *batch) {
	for _, piece := range w.pieces {
		result := b.results[piece.line]()
		for plane := range w.planes {
			copy(result.Values[plane*result.Samples+piece.sample:], w.planes[plane][piece.column:piece.column+piece.count])
		}
		for feature := range w.features {
			copy(result.Features.Values[feature*result.Samples+piece.sample:], w.features[feature][piece.column:piece.column+piece.count])
		}
		for channel, band := range w.colourBands {
			paint(result.Colour[channel*result.Samples+piece.sample:][:piece.count], &w.pixels[band], piece.column)
		}
	}
}

// load calibrates the tile's pixels and returns a bit for each usable one.
func (w *worker) load(b *batch, firstPixel int) (valid uint64) {
	lines, samples := b.lines, b.samples
	next := piece{line: firstPixel / samples, sample: firstPixel % samples}
	w.pieces = w.pieces[:0]
	for next.column < simd.Width && next.line < len(lines) {
		next.count = min(simd.Width-next.column, samples-next.sample)
		valid |= w.loader.Load(w.pixels, next.column, lines[next.line], next.sample, next.count)
		w.pieces = append(w.pieces, next)
		next = piece{line: next.line + 1, column: next.column + next.count}
	}
	if next.column < simd.Width {
		for band := range w.pixels {
			clear(w.pixels[band][next.column:])
		}
	}
	return valid
}

func (w *worker) sumClasses() {
	if &w.fractions[0] == &w.abundances[0] {
		return
	}
	clear(w.abundances)
	for endmember, class := range w.classOf {
		for column, fraction := range &w.fractions[endmember] {
			w.abundances[class][column] += fraction
		}
	}
}

// flag applies the threshold, and returns a bit for each pixel that has a result.
func (w *worker) flag() (solved uint64) {
	d := w.diagnostics
	// The sum is NaN or infinite if any term is.
	simd.Add(d.nonlinear, &w.abundances[0], d.statistic)
	simd.Add(d.nonlinear, d.nonlinear, d.nonlinearShare)
	solved = lanes.Finite(d.nonlinear)
	clear(d.nonlinear[:])
	simd.CopyWhere(d.nonlinear, lanes.One, simd.Less(d.statistic, w.threshold))
	return solved
}
