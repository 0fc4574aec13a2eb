package batch

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/swath/swath/internal/app/batch/queue"
	"github.com/swath/swath/internal/app/batch/report"
)

// Run has the workers of a queue do the jobs of Plan, and then writes the
// report. It returns the state of each job, and calls ended as each that was waiting ends.
func (b Batch) Run(ctx context.Context, q *queue.Queue, jobs []queue.Job, ended func(queue.State)) ([]queue.State, error) {
	states := make([]queue.State, len(jobs))
	for i, job := range jobs {
		states[i] = job.State
	}
	if _, err := b.updateIndex(ctx, states); err != nil {
		return nil, err
	}
	states, err := q.Run(ctx, jobs, ended)
	if err != nil {
		return nil, err
	}
	if err := b.verify(ctx, states); err != nil {
		return nil, err
	}
	all, err := b.updateIndex(ctx, states)
	if err != nil {
		return nil, err
	}
	if err := b.Stores.Tidy(ctx, b.Out); err != nil {
		b.Log.Warn("what a dead worker left could not be cleared", "cause", err)
	}
	flights := make([]report.Flight, len(all))
	for i, state := range all {
		flights[i] = report.Flight{Name: state.Name, Input: state.Input, Bytes: state.Bytes, State: string(state.Phase), Cause: state.Cause}
	}
	return states, report.Write(ctx, b.Stores, b.Out, flights)
}

// RunHere is Run with a queue and a worker within this process.
func (b Batch) RunHere(ctx context.Context, worker Worker, jobs []queue.Job, ended func(queue.State)) (states []queue.State, err error) {
	q, err := queue.Embed(b.Log)
	if err != nil {
		return nil, err
	}
	defer q.Close()
	if err := q.Prepare(ctx); err != nil {
		return nil, err
	}
	worker.Jobs = max(min(worker.slots(), Waiting(jobs)), 1) // a few flights then share all the cores
	if !b.Log.Enabled(ctx, slog.LevelDebug) {
		worker.Log = slog.New(slog.DiscardHandler)
	}
	working, stop := context.WithCancel(ctx)
	var group errgroup.Group
	group.Go(func() error { return worker.Run(working, q) })
	states, err = b.Run(ctx, q, jobs, ended)
	stop()
	return states, errors.Join(err, group.Wait())
}

// Waiting counts the jobs that need a worker.
func Waiting(jobs []queue.Job) (count int) {
	for _, job := range jobs {
		if job.Phase == queue.Waiting {
			count++
		}
	}
	return count
}

// verify fails each flight that is called done, unless this run's result is
// there. It logs the replays' warnings, each once.
func (b Batch) verify(ctx context.Context, states []queue.State) error {
	var mu sync.Mutex
	warned := map[string][]string{} // the flights that gave each warning
	var group errgroup.Group
	group.SetLimit(lookups)
	for i, state := range states {
		if state.Phase != queue.Done {
			continue
		}
		group.Go(func() error {
			record, err := readRecord(ctx, b.Stores, b.Out.Join(state.Name))
			if record == nil || record.Run != state.Run {
				states[i].Phase = queue.Failed
				states[i].Cause = fmt.Sprintf("the result of %s is not to be seen in %s; check that every machine has the same folder or store there, and run again", state.Worker, b.Out)
				return err
			}
			mu.Lock()
			defer mu.Unlock()
			for _, warning := range record.Warnings {
				warned[warning] = append(warned[warning], state.Name)
			}
			return nil
		})
	}
	err := group.Wait()
	for _, warning := range slices.Sorted(maps.Keys(warned)) {
		flights := slices.Min(warned[warning])
		if others := len(warned[warning]) - 1; others > 0 {
			flights += fmt.Sprintf(" and %d more", others)
		}
		b.Log.Warn(flights + ": " + warning)
	}
	return err
}
