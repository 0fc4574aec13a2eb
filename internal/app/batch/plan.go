package batch

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/swath/swath/internal/app/batch/location"
	"github.com/swath/swath/internal/app/batch/queue"
	"github.com/swath/swath/internal/app/batch/report"
	"github.com/swath/swath/internal/app/replay"
	"github.com/swath/swath/internal/product/export"
)

// lookups is how many results are read at once, since each costs an S3 store two requests.
const lookups = 8

// A Batch is the flights in some places, to be replayed with one request into one folder.
type Batch struct {
	Stores  *location.Stores
	Places  []location.Location
	Out     location.Location
	Request replay.Request // without a cube
	Scratch string         // as for a Worker

	// Force replays every flight, whatever Out holds under its name.
	Force bool

	Log *slog.Logger
}

// Plan returns a job for each flight. Those that need no worker are already skipped or failed.
func (b Batch) Plan(ctx context.Context) ([]queue.Job, error) {
	request, shared, err := b.readSettings(ctx)
	if err != nil {
		return nil, err
	}
	if err := b.checkReportReplaceable(ctx); err != nil {
		return nil, err
	}
	found, err := b.Stores.Find(ctx, b.Places, shared)
	if err != nil {
		return nil, err
	}
	for _, passed := range found.PassedOver {
		level := slog.LevelInfo
		if passed.Unread {
			level = slog.LevelWarn
		}
		b.Log.Log(ctx, level, "passed over", "file", passed.At, "reason", passed.Reason)
	}
	if len(found.Flights) == 0 {
		return nil, fmt.Errorf("there is no flight in %s; name cubes, or folders that hold some", b.Places[0])
	}
	run := rand.Text()
	jobs := make([]queue.Job, len(found.Flights))
	var group errgroup.Group
	group.SetLimit(lookups)
	for i, flight := range found.Flights {
		group.Go(func() (err error) {
			jobs[i], err = b.planFlight(ctx, request, flight, shared)
			jobs[i].Run = run
			return err
		})
	}
	return jobs, group.Wait()
}

// checkReportReplaceable keeps a user's own list of flights, and shows early that Out can be reached.
func (b Batch) checkReportReplaceable(ctx context.Context) error {
	for _, name := range []string{IndexName, report.TableName, report.MapName} {
		file, err := b.Stores.Open(ctx, b.Out.Join(name))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return fmt.Errorf("--out: %w", err)
		}
		_ = file.Close() // nothing was written
		if name == IndexName || b.Force {
			return nil
		}
		return fmt.Errorf("%s was not written by a batch, and this one would replace it; move it away, or choose another --out", b.Out.Join(name))
	}
	return nil
}

// readSettings returns the request with locations for its paths, and their
// files. It reads them once, so that a bad library is one error and not one for each flight.
func (b Batch) readSettings(ctx context.Context) (request replay.Request, shared []location.Input, err error) {
	if request, err = clone(b.Request); err != nil {
		return request, nil, err
	}
	for _, path := range request.Paths() {
		at, err := location.Parse(*path)
		if err != nil {
			return request, nil, err
		}
		if at.Contains(b.Out) {
			return request, nil, fmt.Errorf("the input %s holds the output folder, and would gain files; choose another --out", at)
		}
		*path = string(at)
	}
	if shared, err = inspect(ctx, b.Stores, &request); err != nil {
		return request, nil, err
	}
	temporary, err := newScratch(b.Scratch)
	if err != nil {
		return request, nil, err
	}
	defer temporary.remove()
	local, err := fetch(ctx, b.Stores, request, shared, temporary.dir)
	if err != nil {
		return request, nil, err
	}
	local.Settings.Calibration.Panels = nil // they may lie in each flight's own cube
	_, err = local.Settings.Profile(slog.New(slog.DiscardHandler))
	return request, shared, namingOriginals(err, temporary.dir)
}

func (b Batch) planFlight(ctx context.Context, request replay.Request, flight location.Flight, shared []location.Input) (job queue.Job, err error) {
	job.State = queue.State{Batch: string(b.Out), Name: flight.Name, Input: string(flight.At), Bytes: flight.Bytes(), Phase: queue.Waiting}
	job.Time = time.Now().UTC()
	request.Cube = string(flight.At)
	out := b.Out.Join(flight.Name)
	inputs := append([]location.Input{flight.Input}, shared...)
	earlier, err := readRecord(ctx, b.Stores, out)
	switch {
	case ctx.Err() != nil:
		return job, ctx.Err()
	case err != nil:
		job.Phase = queue.Failed
		job.Cause = err.Error()
	case slices.ContainsFunc(inputs, func(input location.Input) bool { return out.Contains(input.At) }):
		job.Phase = queue.Failed
		job.Cause = fmt.Sprintf("one of its inputs lies in %s, which its result would replace; choose another --out", out)
	case earlier == nil || b.Force:
	case !b.sameCube(ctx, earlier, flight):
		job.Phase = queue.Failed
		job.Cause = fmt.Sprintf("%s holds the results of another cube, %s; name both in one run, choose another --out, or replace them with --force", out, earlier.Request.Cube)
	case earlier.matches(request, fingerprints(inputs)):
		job.Phase = queue.Skipped
	}
	job.Data, err = json.Marshal(Job{Version: jobVersion, Out: out, Request: request})
	return job, err
}

// sameCube reports whether a result is this flight's. The cube may have been named by its other file, reached by a link, or moved.
func (b Batch) sameCube(ctx context.Context, earlier *Record, flight location.Flight) bool {
	then := location.Location(earlier.Request.Cube)
	if flight.At == then || slices.ContainsFunc(flight.Files, func(file location.File) bool {
		return file.At == then || export.SameFile(string(file.At), string(then))
	}) {
		return true
	}
	if slices.Index(earlier.Fingerprints, flight.Fingerprint) != 0 {
		return false
	}
	_, err := b.Stores.Inspect(ctx, then)
	return errors.Is(err, fs.ErrNotExist)
}
