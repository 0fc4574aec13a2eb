package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/swath/swath/internal/app/batch"
	"github.com/swath/swath/internal/app/batch/location"
)

func (a *app) batchWorkerCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "worker --server URL --read-root DIR --write-root DIR",
		Short: "Replay the flights that batches send to a server",
		Long: `Worker takes flights from a server until it is stopped, and then hands back
those under way. A flight's settings come with it. The worker reads and writes
only under the roots that are named here.`,
		Example: "  swath batch worker --server nats://hub:4222 --read-root /survey/flights --write-root /survey/results",
		Args:    cobra.NoArgs,
	}
	settings, flags := withSettings(command), command.Flags()
	read := flags.StringArray("read-root", nil, "`folder` or s3://BUCKET/PREFIX under which cubes, libraries and references may be read; may be repeated")
	write := flags.StringArray("write-root", nil, "`folder` or s3://BUCKET/PREFIX under which results may be written, and anything read; may be repeated")
	flags.IntVar(&settings.Workers, "workers", settings.Workers, "`number` of cores to use (default all)")
	access := batchAccessFlags(flags, settings)
	newWorker := a.workerFlags(flags, settings)
	require(command, "server", "write-root")

	command.RunE = func(command *cobra.Command, _ []string) error {
		a.logWithTime()
		readRoots, readErr := parseLocations(*read)
		writeRoots, writeErr := parseLocations(*write)
		if err := cmp.Or(readErr, writeErr, access.check()); err != nil {
			return err
		}
		stores, err := location.New(access.s3, &location.Roots{Read: readRoots, Write: writeRoots})
		if err != nil {
			return usageError{err}
		}
		worker, err := newWorker(stores)
		if err != nil {
			return err
		}
		worker.RetryDelay = 2 * time.Second
		if err := a.work(command.Context(), worker, access); !errors.Is(err, context.Canceled) {
			return err
		}
		return nil
	}
	return command
}

func (a *app) work(ctx context.Context, worker batch.Worker, access *batchAccess) error {
	server, err := a.connectQueue(ctx, access, true)
	if err != nil {
		return err
	}
	defer server.Close()
	if err := server.Prepare(ctx); err != nil {
		return err
	}
	a.log.Info("waiting for flights", "worker", batch.Name())
	return worker.Run(ctx, server)
}

const childCommand = "replay-one"

func (a *app) batchChildCommand() *cobra.Command {
	return &cobra.Command{
		Use:    childCommand,
		Short:  "Replay the flight that a worker describes on standard input",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			// Ctrl-C reaches the worker too, which ends this process without counting a failure.
			signal.Ignore(os.Interrupt, syscall.SIGTERM)
			return batch.Child(command.Context(), command.InOrStdin(), a.log, func() { os.Exit(1) })
		},
	}
}
