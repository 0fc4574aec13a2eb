package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/swath/swath/internal/app/batch"
	"github.com/swath/swath/internal/app/batch/location"
	"github.com/swath/swath/internal/app/batch/queue"
)

// A statusReport is what batch status prints.
type statusReport struct {
	Workers []string      `json:"workers,omitzero"` // only a server knows them
	Batches []batchStatus `json:"batches"`
}

type batchStatus struct {
	Out     string        `json:"out"`
	Counts  phaseCounts   `json:"counts"`
	Flights []queue.State `json:"flights"`
}

type phaseCounts struct {
	Flights   int `json:"flights"`
	Done      int `json:"done"`
	Skipped   int `json:"skipped"`
	Failed    int `json:"failed"`
	Running   int `json:"running"`
	Waiting   int `json:"waiting"`
	Cancelled int `json:"cancelled"`
}

func countPhases(states []queue.State) phaseCounts {
	count := map[queue.Phase]int{}
	for _, state := range states {
		count[state.Phase]++
	}
	return phaseCounts{
		Flights: len(states), Done: count[queue.Done], Skipped: count[queue.Skipped], Failed: count[queue.Failed],
		Running: count[queue.Running], Waiting: count[queue.Waiting], Cancelled: count[queue.Cancelled],
	}
}

func (c phaseCounts) String() string {
	text := fmt.Sprintf("flights: %d done, %d skipped, %d failed", c.Done, c.Skipped, c.Failed)
	if c.Running+c.Waiting > 0 {
		text += fmt.Sprintf(", %d running, %d waiting", c.Running, c.Waiting)
	}
	if c.Cancelled > 0 {
		text += fmt.Sprintf(", %d cancelled", c.Cancelled)
	}
	return text
}

func (a *app) batchStatusCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "status [DIR|s3://PREFIX]",
		Short: "Show how far the batches of a server or an output folder have come",
		Long: `Status counts the flights of an output folder, and gives the cause of each that
failed. With --server it shows that server's workers and what they are doing,
for all its batches or for the one whose output folder is named.`,
		Example: "  swath batch status results\n  swath batch status --server nats://hub:4222 --json",
		Args:    cobra.MaximumNArgs(1),
	}
	access := batchAccessFlags(command.Flags(), withSettings(command))
	asJSON := command.Flags().Bool("json", false, "print every flight, as JSON")

	command.RunE = func(command *cobra.Command, args []string) error {
		if err := access.check(); err != nil {
			return err
		}
		named, err := parseLocations(args)
		var report statusReport
		switch {
		case err != nil:
		case len(access.servers) > 0:
			report, err = a.serverStatus(command.Context(), access, named)
		case len(named) > 0:
			report, err = folderStatus(command.Context(), access, named[0])
		default:
			err = usagef("name a batch's output folder, or a server with --server")
		}
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(a.stdout, report)
		}
		a.printStatus(report)
		return nil
	}
	return command
}

func folderStatus(ctx context.Context, access *batchAccess, out location.Location) (statusReport, error) {
	stores, err := location.New(access.s3, nil)
	if err != nil {
		return statusReport{}, usageError{err}
	}
	states, err := batch.Status(ctx, stores, out)
	return statusReport{Batches: []batchStatus{{string(out), countPhases(states), states}}}, err
}

func (a *app) serverStatus(ctx context.Context, access *batchAccess, named []location.Location) (report statusReport, err error) {
	server, err := a.connectQueue(ctx, access, false)
	if err != nil {
		return report, err
	}
	defer server.Close()
	var states []queue.State
	if err = server.Find(ctx); err == nil {
		states, err = server.States(ctx)
	}
	if err != nil && !errors.Is(err, queue.ErrUnused) {
		return report, err
	}
	report.Batches = []batchStatus{}
	for len(states) > 0 {
		out := states[0].Batch
		size := 1
		for size < len(states) && states[size].Batch == out {
			size++
		}
		if len(named) == 0 || string(named[0]) == out {
			report.Batches = append(report.Batches, batchStatus{out, countPhases(states[:size]), states[:size]})
		}
		states = states[size:]
	}
	report.Workers, err = server.Workers()
	return report, err
}

func (a *app) printStatus(report statusReport) {
	if report.Workers != nil {
		a.printf("%s", strings.TrimSpace(fmt.Sprintf("workers: %d %s", len(report.Workers), strings.Join(report.Workers, " "))))
	}
	if len(report.Batches) == 0 {
		a.printf("the server has no such batch")
	}
	for _, b := range report.Batches {
		a.printf("%s", b.Out)
		a.printf("  %s", b.Counts)
		for _, flight := range b.Flights {
			if flight.Phase == queue.Running {
				a.printf("  %s running on %s, try %d of %d", flight.Name, flight.Worker, flight.Tries, queue.MaxTries)
			} else if flight.Cause != "" {
				a.printf("  %s %s: %s", flight.Name, flight.Phase, flight.Cause)
			}
		}
	}
}
