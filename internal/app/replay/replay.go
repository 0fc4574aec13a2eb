// Package replay runs a recorded flight through the pipeline.
package replay

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"

	"golang.org/x/sync/errgroup"

	"github.com/swath/swath/internal/analysis/profile"
	"github.com/swath/swath/internal/dataset/recording"
	"github.com/swath/swath/internal/pipeline"
	"github.com/swath/swath/internal/product/export"
	"github.com/swath/swath/internal/store/db"
)

// onlyFlight is the key of the flight in a replay's store.
const onlyFlight db.FlightKey = 1

// unfinishedStore is the name of the store until the replay has succeeded.
const unfinishedStore = db.FileName + ".part"

// A Job is the replay of one recording.
type Job struct {
	Recording      *recording.Recording
	Variable       string // that the recording was opened with
	Sensor, Flight string
	Profile        *profile.Profile
	Workers        int
	Dir            string
	Maps           export.MapOptions
	Log            *slog.Logger

	// Progress, if set, is called for each line read.
	Progress func()
}

// Run stores the results in Dir/swath.db and writes the output files beside it.
// The store of an earlier replay is replaced once this one has succeeded; a
// daemon's never is.
func (j Job) Run(ctx context.Context) (*export.Summary, error) {
	path := filepath.Join(j.Dir, db.FileName)
	if err := export.CheckStoreReplaceable(j.Dir); err != nil {
		return nil, err
	}
	unfinished := filepath.Join(j.Dir, unfinishedStore)
	if err := os.Remove(unfinished); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	store, err := db.Open(unfinished, db.Replay)
	if err != nil {
		return nil, err
	}
	summary, err := j.fill(ctx, store)
	if err = errors.Join(err, store.Close()); err != nil {
		return nil, errors.Join(err, os.Remove(unfinished))
	}
	return summary, os.Rename(unfinished, path)
}

func (j Job) fill(ctx context.Context, store *db.Store) (*export.Summary, error) {
	cubes := newRasterWriter(j.Dir, export.Grid{Samples: j.Recording.Shape().Samples, Lines: j.Recording.Count(), Geo: j.Recording.Header.Grid})
	defer cubes.discard()
	if err := j.process(ctx, store, cubes); err != nil {
		return nil, err
	}
	flight, err := store.Flight(onlyFlight)
	if err != nil {
		return nil, err
	}
	output := &export.Job{Store: store, Flight: flight, Dir: j.Dir, Rasters: cubes.rasters, Maps: j.Maps}
	output.JustStored = true
	output.NoNav = j.Recording.NavPath == ""
	summary, err := output.Run(ctx)
	for _, warning := range output.Warnings {
		j.Log.Warn(warning)
	}
	return summary, err
}

// readAheadBytes is how far the reader may be ahead of each worker: about a
// batch of lines, so that the next one is there when they finish.
const readAheadBytes = 4 << 20

func (j Job) process(ctx context.Context, store *db.Store, cubes *rasterWriter) (err error) {
	shares := 1
	if j.Workers > 1 { // batches are then larger
		shares = min(max(j.Workers, 4), 8)
	}
	ahead := min(max(shares*readAheadBytes/j.Recording.Shape().Bytes(), 1), 1024)
	inputs := make(chan pipeline.Input, ahead)
	source := newSource(j.Recording)
	defer func() { err = cmp.Or(err, source.close()) }()
	group, running := errgroup.WithContext(ctx)
	cube, _ := filepath.Abs(j.Recording.HeaderPath) // without it, swath view only has to be told
	p, err := pipeline.New(pipeline.Options{
		Cube: cube, Variable: j.Variable,
		Store: store, Workers: j.Workers, Log: j.Log, Geo: j.Recording.Header.Grid, PixelPositions: j.Recording.Positions != nil,
		Profile: func(string) *profile.Profile { return j.Profile },
		Recycle: source.recycle,
	})
	if err != nil {
		return err
	}
	if err := j.storePositions(ctx, store); err != nil {
		return err
	}
	if j.Recording.InOrder() {
		p.Processed = func(p pipeline.Processed) { cubes.offer(running, p.Model, p.Result) }
	}
	group.Go(cubes.run)
	group.Go(func() error {
		defer close(cubes.results)
		return p.Run(running, inputs)
	})
	group.Go(func() error {
		defer close(inputs)
		return j.read(running, inputs, source)
	})
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

func (j Job) read(ctx context.Context, inputs chan<- pipeline.Input, source *source) error {
	inputs <- pipeline.Input{Sensor: j.Sensor, Info: &j.Recording.Header.Sensor}
	lines := j.Recording.Count()
	for i := range lines {
		line, err := source.line(i)
		if err != nil {
			return err
		}
		line.Flight, line.Last = j.Flight, i == lines-1
		select {
		case inputs <- pipeline.Input{Sensor: j.Sensor, Line: line}:
		case <-ctx.Done():
			return ctx.Err()
		}
		if j.Progress != nil {
			j.Progress()
		}
	}
	return nil
}
