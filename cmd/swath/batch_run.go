package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/swath/swath/internal/app/batch"
	"github.com/swath/swath/internal/app/batch/location"
	"github.com/swath/swath/internal/app/batch/queue"
	"github.com/swath/swath/internal/app/batch/report"
)

func (a *app) batchRunCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "run CUBE|FOLDER|s3://PREFIX... --out DIR",
		Short: "Replay every flight that is not done yet",
		Long: `Run replays each flight into DIR/NAME, with the flags of swath replay, and then
writes one table and one GeoJSON of all flights in DIR. A flight that is done
with the same inputs and settings is skipped, so an interrupted run can simply
be repeated. The exit code is 1 if any flight failed.

Without --server it uses this machine's cores. With it, the server's workers
share the flights, and must see the same folders at the same paths.`,
		Example: `  swath batch run flights --library materials.csv --out results
  swath batch run s3://survey/2026 --out s3://survey/results --server nats://hub:4222`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("name the cubes, or the folders or S3 prefixes that hold them")
			}
			return nil
		},
	}
	var b batch.Batch
	flags := command.Flags()
	out := flags.String("out", "", "`folder` or s3://BUCKET/PREFIX for the results")
	flags.BoolVar(&b.Force, "force", false, "replay every flight, and replace the result that has its name")
	settings, readRequest := replayFlags(command)
	access := batchAccessFlags(flags, settings)
	newWorker := a.workerFlags(flags, settings)
	require(command, "out")

	command.RunE = func(command *cobra.Command, args []string) (err error) {
		began := time.Now()
		b.Request, err = readRequest()
		if err := cmp.Or(err, access.check()); err != nil {
			return err
		}
		places, err := parseLocations(append([]string{*out}, args...))
		if err != nil {
			return err
		}
		if b.Stores, err = location.New(access.s3, nil); err != nil {
			return usageError{err}
		}
		worker, err := newWorker(b.Stores)
		if err != nil {
			return err
		}
		b.Out = places[0]
		b.Places = places[1:]
		b.Scratch = worker.Scratch
		b.Log = a.log
		states, err := a.runBatch(command.Context(), b, access, worker)
		if err != nil {
			return err
		}
		return a.printBatch(states, *out, time.Since(began))
	}
	return command
}

func (a *app) runBatch(ctx context.Context, b batch.Batch, access *batchAccess, worker batch.Worker) ([]queue.State, error) {
	var server *queue.Queue
	if len(access.servers) > 0 {
		if access.flags.Changed("jobs") || access.flags.Changed("workers") {
			a.log.Warn("with --server, each batch worker has its own --jobs and --workers")
		}
		var err error
		if server, err = a.connectQueue(ctx, access, false); err != nil {
			return nil, err
		}
		defer server.Close()
		if err := server.Prepare(ctx); err != nil {
			return nil, err
		}
	}
	jobs, err := b.Plan(ctx)
	if err != nil {
		return nil, err
	}
	a.log.Info(fmt.Sprintf("flights: %d, of which %d to replay", len(jobs), batch.Waiting(jobs)))
	step, finish := a.progress("replaying flights", max(batch.Waiting(jobs), 1))
	defer finish()
	ended := func(queue.State) { step() }
	if server == nil {
		return b.RunHere(ctx, worker, jobs, ended)
	}
	return b.Run(ctx, server, jobs, ended)
}

func (a *app) printBatch(states []queue.State, out string, took time.Duration) error {
	for _, state := range states {
		if state.Phase == queue.Failed || state.Phase == queue.Cancelled {
			a.printf("%s %s: %s", state.Name, state.Phase, state.Cause)
		}
	}
	counts := countPhases(states)
	a.printf("%s, in %.1f s", counts, took.Seconds())
	a.printf("results are in %s, with %s and %s of all flights", out, report.TableName, report.MapName)
	if unfinished := counts.Failed + counts.Cancelled; unfinished > 0 {
		return fmt.Errorf("%d of %d flights failed; mend the causes and run the batch again, which skips the others", unfinished, len(states))
	}
	return nil
}
