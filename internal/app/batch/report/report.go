// Package report gathers the results of a batch into one table and one GeoJSON file.
//
// A worker calls [WriteOverview] on a replay's folder before it publishes that,
// while the rasters are at hand. Once the batch has ended, [Write] reads only
// each result's overview, summary and alerts, one flight at a time.
package report

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/swath/swath/internal/app/batch/location"
	"github.com/swath/swath/internal/product/export"
)

// The files that Write puts beside the flights' folders.
const (
	TableName = "flights.csv"
	MapName   = "flights.geojson"
)

// A Flight is what the batch knows of one flight.
type Flight struct {
	Name  string // of its folder
	Input string
	Bytes int64 // of the input's files

	// State is "done" or "skipped" for a flight with a result. With any other,
	// such as "failed", what its folder holds is from an earlier run, and is not read.
	State string
	Cause string
}

// A row is a flight and its result, if it has one.
type row struct {
	Flight
	summary  *export.Summary
	overview *overview
}

// Write replaces the table and the GeoJSON in the batch's folder, each atomically.
// They depend only on the arguments and the results, and list the flights by name.
func Write(ctx context.Context, stores *location.Stores, out location.Location, flights []Flight) error {
	rows := make([]row, len(flights))
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(8) // to hide the wait for each small object
	for i, flight := range flights {
		rows[i].Flight = flight
		if flight.State == "done" || flight.State == "skipped" {
			group.Go(func() error { return rows[i].read(running, stores, out.Join(flight.Name)) })
		}
	}
	if err := group.Wait(); err != nil {
		return err
	}
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(a.Name, b.Name) })
	table := newTable(rows)
	if err := stores.WriteFile(ctx, out.Join(TableName), table.writeCSV); err != nil {
		return err
	}
	return stores.WriteFile(ctx, out.Join(MapName), func(w io.Writer) error {
		return writeMap(w, table, func(name string) (io.ReadCloser, error) {
			return stores.Open(ctx, out.Join(name).Join(alertsName))
		})
	})
}

var errDamaged = errors.New("it is damaged")

// read gives a result that has since been removed or damaged a state of its own, so that the others are still reported.
func (r *row) read(ctx context.Context, stores *location.Stores, folder location.Location) error {
	summary, err := readJSON[export.Summary](ctx, stores, folder.Join(summaryName))
	if err == nil {
		r.overview, err = readJSON[overview](ctx, stores, folder.Join(OverviewName))
	}
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, errDamaged) {
		r.State = "unreadable"
		r.Cause = fmt.Sprintf("%v; remove the flight's folder, and run the batch again", err)
		return nil
	}
	r.summary = summary
	return err
}

func readJSON[T any](ctx context.Context, stores *location.Stores, at location.Location) (*T, error) {
	file, err := stores.Open(ctx, at)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	text, err := io.ReadAll(file)
	if err != nil {
		return nil, err
	}
	var value T
	if err := json.Unmarshal(text, &value); err != nil {
		return nil, fmt.Errorf("%s: %w (%w)", at, errDamaged, err)
	}
	return &value, nil
}
