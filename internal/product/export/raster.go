package export

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/swath/swath/ingest/envi"
	"github.com/swath/swath/internal/base/disk"
	"github.com/swath/swath/internal/base/floatbytes"
	"github.com/swath/swath/internal/geo"
	"github.com/swath/swath/internal/product/picture"
	"github.com/swath/swath/online"
)

// unfinished is the folder in which a run's files grow, so that a failure leaves earlier ones whole.
const unfinished = ".rasters.part"

// A Grid is the size and place of a flight's cubes.
type Grid struct {
	Samples, Lines int
	First          int // the line of the first row
	Geo            *geo.Grid
}

// Rasters turns results that come in order into the output cubes, and gathers the quick looks.
type Rasters struct {
	dir     string
	cubes   []*cube
	sheet   *picture.Sheet
	spans   []ModelSpan
	classes int
	missing []float32   // a plane that a line does not have
	row     []float32   // scratch
	planes  [][]float32 // scratch
	next    int         // the line of the next row
}

// A cube is one output file. One without bands is not written.
type cube struct {
	name, description string
	bands             []string
	plane             func(result *online.Result, band int) []float32 // nil where the result has no such band
	writer            *envi.Writer
}

// cubesOf lists the cubes of a flight.
func cubesOf(model *online.Model) []*cube {
	classes, diagnostics := model.Classes(), model.Diagnostics()
	cubes := []*cube{
		{name: "abundances", description: "Swath material fractions", bands: classes, plane: orZero((*online.Result).Abundance)},
		{
			name: "diagnostics", description: "Swath unmixing and detector diagnostics", bands: diagnostics,
			plane: func(result *online.Result, band int) []float32 { return result.Plane(diagnostics[band]) },
		},
		{name: "standard_errors", description: "Swath standard errors of the material fractions", plane: orZero((*online.Result).StandardError)},
		targetCube(model),
	}
	if model.Settings.StandardErrors {
		cubes[2].bands = classes
	}
	return cubes
}

// NewRasters starts the cubes of a flight, given its latest model. The caller must call Discard.
func NewRasters(dir string, grid Grid, model *online.Model) (*Rasters, error) {
	r := &Rasters{
		dir: dir, next: grid.First, sheet: picture.NewSheet(grid.Samples, grid.Lines, model.Classes()),
		cubes: cubesOf(model), classes: len(model.Classes()), missing: slices.Repeat([]float32{float32(math.NaN())}, grid.Samples),
	}
	r.sheet.From = grid.First
	staging := filepath.Join(dir, unfinished)
	err := errors.Join(os.RemoveAll(staging), os.MkdirAll(staging, 0o755)) // a killed run may have left files
	var note string
	if grid.First > 0 {
		note = fmt.Sprintf(", from line %d on", grid.First)
	}
	for _, c := range r.cubes {
		if err == nil && len(c.bands) > 0 {
			c.writer, err = envi.Create(filepath.Join(staging, c.name+".hdr"), envi.Header{
				Samples: grid.Samples, Bands: len(c.bands), BandNames: c.bands, Description: c.description + note, Geo: grid.Geo.ENVI(),
			})
			disk.Reserve(filepath.Join(staging, c.name+".bil"), 4*int64(grid.Samples*len(c.bands))*int64(grid.Lines))
		}
	}
	if err != nil {
		r.Discard()
		return nil, err
	}
	return r, nil
}

// Add writes a result's row, after rows of NaN for any lines that it skips.
func (r *Rasters) Add(result *online.Result) error {
	if err := checkResult(result, len(r.missing), r.classes); err != nil {
		return err
	}
	if err := r.fillTo(result.Line); err != nil {
		return err
	}
	r.sheet.Add(result)
	if last := len(r.spans) - 1; last >= 0 && r.spans[last].Version == result.ModelVersion {
		r.spans[last].Lines[1] = result.Line
	} else {
		r.spans = append(r.spans, ModelSpan{result.ModelVersion, [2]int{result.Line, result.Line}})
	}
	return r.writeRow(result)
}

// fillTo writes rows of NaN up to a line.
func (r *Rasters) fillTo(line int) error {
	for r.next < line {
		if err := r.writeRow(nil); err != nil {
			return err
		}
	}
	return nil
}

func (r *Rasters) writeRow(result *online.Result) error {
	for _, c := range r.cubes {
		if c.writer == nil {
			continue
		}
		if err := c.writer.WriteLine(floatbytes.View(r.rowOf(c, result))); err != nil {
			return err
		}
	}
	r.next++
	return nil
}

// rowOf returns a cube's planes, with NaN for each that a result lacks, and for all if it is nil.
// They are copied only if they do not follow each other in the result.
func (r *Rasters) rowOf(c *cube, result *online.Result) []float32 {
	r.planes = r.planes[:0]
	for band := range c.bands {
		var plane []float32
		if result != nil {
			plane = c.plane(result, band)
		}
		if plane == nil {
			plane = r.missing
		}
		r.planes = append(r.planes, plane)
	}
	if row := joined(r.planes); row != nil {
		return row
	}
	r.row = r.row[:0]
	for _, plane := range r.planes {
		r.row = append(r.row, plane...)
	}
	return r.row
}

// joined returns planes as one slice if they follow each other in memory, and otherwise nil.
func joined(planes [][]float32) []float32 {
	row := planes[0]
	for _, plane := range planes[1:] {
		end := len(row)
		if cap(row) < end+len(plane) {
			return nil
		}
		if row = row[:end+len(plane)]; &row[end] != &plane[0] {
			return nil
		}
	}
	return row
}

// finish completes the cubes.
func (r *Rasters) finish() error {
	for _, c := range r.cubes {
		if c.writer != nil {
			if err := c.writer.Close(); err != nil {
				return err
			}
		}
	}
	return nil
}

// Discard removes whatever a Job has not put in place.
func (r *Rasters) Discard() {
	for _, c := range r.cubes {
		if c.writer != nil {
			_ = c.writer.Close() // its file is about to go
		}
	}
	_ = os.RemoveAll(filepath.Join(r.dir, unfinished)) // the next export overwrites it
}
