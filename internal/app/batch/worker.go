package batch

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/swath/swath/internal/app/batch/location"
	"github.com/swath/swath/internal/app/batch/queue"
)

// maxDefaultJobs bounds the memory and scratch space that a large machine needs unless it is told otherwise.
const maxDefaultJobs = 8

// A Worker replays the flights of any batch on its queue.
type Worker struct {
	Stores  *location.Stores // with the worker's roots
	Child   []string         // the command line that calls [Child]
	Version string           // of Swath
	Scratch string           // a folder for copies of S3 objects; empty means the temporary one
	Cores   int
	Jobs    int // flights at once, which share the cores; 0 means one for each, up to maxDefaultJobs

	// RetryDelay lets a passing fault of the network end before a flight's next try.
	RetryDelay time.Duration

	Log *slog.Logger
}

// Name tells a worker from the others.
func Name() string {
	host, _ := os.Hostname() // the process id must do without it
	return fmt.Sprintf("%s/%d", host, os.Getpid())
}

func (w Worker) slots() int { return cmp.Or(w.Jobs, min(w.Cores, maxDefaultJobs)) }

// Run works until ctx ends.
func (w Worker) Run(ctx context.Context, q *queue.Queue) error {
	return q.Work(ctx, queue.Worker{Name: Name(), Slots: w.slots(), RetryDelay: w.RetryDelay, Do: w.do, Ended: w.logEnd})
}

func (w Worker) logEnd(state queue.State) {
	if state.Phase == queue.Done {
		w.Log.Info("done", "flight", state.Name)
	} else {
		w.Log.Warn(fmt.Sprintf("try %d of %d failed", state.Tries, queue.MaxTries), "flight", state.Name, "cause", state.Cause)
	}
}

func (w Worker) do(ctx context.Context, lease *queue.Lease) error {
	w.Log.Info("replaying", "flight", lease.State.Name, "try", lease.State.Tries, "out", lease.State.Batch)
	job, err := decodeJob(lease.Data)
	if err != nil {
		return err
	}
	// The files are inspected before they are read, so that the next run notices a change during this one.
	inputs, err := inspect(ctx, w.Stores, &job.Request)
	if err != nil {
		return err
	}
	temporary, err := newScratch(w.Scratch)
	if err != nil {
		return err
	}
	defer temporary.remove()
	output, err := w.Stores.Stage(ctx, job.Out, temporary.dir)
	if err != nil {
		return err
	}
	defer output.Discard()
	local, err := fetch(ctx, w.Stores, job.Request, inputs, temporary.dir)
	if err != nil {
		return err
	}
	record := Record{Request: job.Request, Fingerprints: fingerprints(inputs), Run: lease.State.Run, Worker: Name(), Swath: w.Version}
	cores := (w.Cores + w.slots() - 1) / w.slots()
	if record.Warnings, err = runChild(ctx, w.Child, task{Request: local, Dir: output.Dir, Cores: cores}); err != nil {
		return namingOriginals(err, temporary.dir)
	}
	for i, warning := range record.Warnings {
		record.Warnings[i] = location.NameOriginals(warning, temporary.dir)
	}
	note, err := json.Marshal(record)
	if err != nil {
		return err
	}
	return lease.Hold(ctx, func(ctx context.Context) error { return output.Publish(ctx, note) })
}

// namingOriginals rewords an error that names the copies of S3 objects, which are gone when it is read.
func namingOriginals(err error, scratch string) error {
	if err == nil {
		return nil
	}
	if text := location.NameOriginals(err.Error(), scratch); text != err.Error() {
		return errors.New(text)
	}
	return err
}
