// Package export writes a stored flight as files for GIS tools and people.
package export

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/swath/swath/internal/store/db"
	"github.com/swath/swath/online"
)

// Find returns the latest flight that has the given ids; an empty id matches any.
func Find(flights []*db.Flight, sensor, id string) (*db.Flight, error) {
	if len(flights) == 0 {
		return nil, errors.New("the store holds no flight yet")
	}
	var known []string
	for _, f := range slices.Backward(flights) {
		if (sensor == "" || f.Sensor == sensor) && (id == "" || f.ID == id) {
			return f, nil
		}
		known = append(known, f.Sensor+"/"+f.ID)
	}
	return nil, fmt.Errorf("no stored flight matches --sensor %q --flight %q; the latest are %s", sensor, id, strings.Join(known[:min(len(known), 5)], ", "))
}

// A Job is the export of one flight.
type Job struct {
	Store  *db.Store
	Flight *db.Flight
	Dir    string

	// Data is the folder of the flight's own store, if Store may be a copy.
	Data string

	// Progress, if set, is called for each result read.
	Progress func()

	// Rasters, if set, have had all the flight's results. Otherwise they are read from the store.
	Rasters *Rasters

	// JustStored says that this program stored the flight, so that its alerts need no decoding and its results no check.
	JustStored bool

	// NoNav says that no line has navigation, which spares looking for one.
	NoNav bool

	// Lines, if set, are the first and last line of the rasters. It excludes Rasters.
	Lines *[2]int

	// CopyStore gives Dir a store of the flight. Without it, Dir's store is left alone.
	CopyStore bool

	Maps MapOptions

	// Warnings are set by Run.
	Warnings []string

	rows  [2]int // the first and last line of the rasters
	model *online.Model
	began time.Time

	overridden bool // Flight has another geometry than its stored alerts
}

// prepare finds the flight's model and rows.
func (j *Job) prepare() (err error) {
	if j.Flight.Held > 0 && j.Flight.NoModel != "" {
		return fmt.Errorf("flight %s has no results, and its %d lines are stored raw: %s. Restart swath run with the cause put right, or remove the flight with swath store delete", j.Flight.ID, j.Flight.Held, j.Flight.NoModel)
	}
	if j.Flight.Held > 0 {
		return fmt.Errorf("flight %s has %d lines that are stored raw and not yet processed; let swath run work them off, and see its log if it does not", j.Flight.ID, j.Flight.Held)
	}
	if j.model, err = wholeModel(j.Store, j.Flight); err != nil {
		return fmt.Errorf("model of flight %s: %w", j.Flight.ID, err)
	}
	return j.chooseRows()
}

// Run writes the output files, and returns the summary among them. They
// replace the files of an earlier run once all are written.
func (j *Job) Run(ctx context.Context) (summary *Summary, err error) {
	j.began = time.Now()
	if err := j.prepare(); err != nil {
		return nil, err
	}
	if j.Rasters == nil {
		if j.Rasters, err = NewRasters(j.Dir, j.grid(), j.model); err != nil {
			return nil, err
		}
		defer j.Rasters.Discard()
	}
	reviews, err := j.writeReviews()
	if err != nil {
		return nil, err
	}
	var group errgroup.Group
	group.Go(func() error { return j.writeRasters(ctx) })
	maps := mapping{MapOptions: j.Maps, flights: []*Job{j}}
	var mapped *MapSummary
	group.Go(func() (err error) {
		mapped, err = maps.write(ctx, j.Dir)
		return err
	})
	group.Go(func() error { return WriteFile(j.path("endmembers.csv"), j.model.AllSpectra().WriteCSV) })
	placing := j.Flight.PlacementWarnings
	group.Go(func() error {
		if j.JustStored && !j.overridden {
			return WriteFile(j.path("alerts.jsonl"), j.copyAlerts)
		}
		return writeJSONLines(j.path("alerts.jsonl"), j.alerts(func(warnings []string) { placing = warnings }))
	})
	group.Go(func() error { return writeJSONLines(j.path("refits.jsonl"), j.Store.Refits(j.Flight.Key, 0)) })
	group.Go(func() error { return j.writeGeoJSON("alerts.geojson", pointFeature, reviews) })
	group.Go(func() error { return j.writeGeoJSON("alert-outlines.geojson", outlineFeature, reviews) })
	if j.CopyStore {
		group.Go(j.writeStore)
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	j.addWarnings(placing)
	summary = j.summarize()
	summary.Maps = mapped
	j.addWarnings(maps.warnings)
	for _, p := range summary.Problems {
		j.Warnings = append(j.Warnings, fmt.Sprintf("in %d lines from %d to %d, %s", p.Lines, p.FirstLine, p.LastLine, p.Message))
	}
	if count := j.Flight.FallbackPixels; count > 0 {
		j.Warnings = append(j.Warnings, fmt.Sprintf("MKL finds no linear part in %d pixels, which are far from every endmember or very dark, so they have the fractions of FCLS and a u of 0; add the missing material to the library, or use --method auto", count))
	}
	if err := WriteJSON(j.path("summary.json"), summary); err != nil {
		return nil, err
	}
	replaced := slices.DeleteFunc(slices.Clone(Replaced(j.Dir, FlightFiles)), func(name string) bool { return name == db.FileName })
	return summary, Publish(j.path(""), j.Dir, replaced)
}

func (j *Job) path(name string) string { return filepath.Join(j.Dir, unfinished, name) }

func (j *Job) copyAlerts(w io.Writer) error {
	for text, err := range j.Store.AlertTexts(j.Flight.Key) {
		if err == nil {
			_, err = w.Write(append(text, '\n'))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func writeJSONLines[T any](path string, values iter.Seq2[*T, error]) error {
	return WriteFile(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		for value, err := range values {
			if err == nil {
				err = encoder.Encode(value)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// WriteFile creates a file and fills it through a buffer.
func WriteFile(path string, fill func(io.Writer) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	buffer := bufio.NewWriterSize(file, 64<<10)
	if err = fill(buffer); err == nil {
		err = buffer.Flush()
	}
	return errors.Join(err, file.Close())
}

// WriteJSON writes a value as an indented JSON file.
func WriteJSON[T any](path string, value *T) error {
	return WriteFile(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(value)
	})
}
