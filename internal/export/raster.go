package export

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/swath/swath/ingest/envi"
	"github.com/swath/swath/internal/floatbytes"
)

// maxFillerBytes bounds the NaN rows of an export, since a single wild line
// number would otherwise fill the disk.
const maxFillerBytes = 4 << 30

// A raster is an output cube that takes some consecutive planes of each result.
type raster struct {
	name, description string
	bands             []string
	writer            *envi.Writer
}

func (j *Job) writeRasters(ctx context.Context) (err error) {
	rasters := []*raster{
		{name: "abundances", description: "Swath material fractions", bands: j.model.Classes()},
		{name: "diagnostics", description: "Swath unmixing and detector diagnostics", bands: j.model.Diagnostics()},
	}
	planes := 0
	for _, r := range rasters {
		planes += len(r.bands)
		r.writer, err = envi.Create(j.path(r.name+".hdr"), envi.Header{
			Samples: j.Flight.Shape.Samples, Bands: len(r.bands), BandNames: r.bands, Description: r.description, Geo: j.Flight.Geo,
		})
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, r.writer.Close()) }()
	}
	return j.eachRow(ctx, planes, func(values []float32) error {
		for _, r := range rasters {
			size := len(r.bands) * j.Flight.Shape.Samples
			if err := r.writer.WriteLine(floatbytes.View(values[:size])); err != nil {
				return err
			}
			values = values[size:]
		}
		return nil
	})
}

// eachRow visits the planes of every line from 0 on, with NaN for a missing line.
func (j *Job) eachRow(ctx context.Context, planes int, visit func(values []float32) error) error {
	missing := slices.Repeat([]float32{float32(math.NaN())}, planes*j.Flight.Shape.Samples)
	if gaps := j.Flight.Received.Gaps(); gaps.Count() > maxFillerBytes/(4*len(missing)) {
		return fmt.Errorf("flight %s lacks %d of its lines up to %d, which would be over %d GiB of empty rows; the camera must count each flight's lines from 0",
			j.Flight.ID, gaps.Count(), j.Flight.Received.End()-1, maxFillerBytes>>30)
	}
	row, rows := 0, j.Flight.Received.End()
	for result, err := range j.Store.Results(j.Flight.Key, 0) {
		if err = errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		if len(result.Values) != len(missing) {
			return fmt.Errorf("line %d has %d values where its flight has %d; the store is damaged", result.Line, len(result.Values), len(missing))
		}
		for ; row <= result.Line && row < rows; row++ {
			values := missing
			if row == result.Line {
				values = result.Values
				j.sheet.Add(result)
				j.noteVersion(row, result.ModelVersion)
			}
			if err := visit(values); err != nil {
				return err
			}
			if j.Progress != nil {
				j.Progress()
			}
		}
		if row == rows {
			break
		}
	}
	return nil
}
