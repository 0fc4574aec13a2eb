package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/swath/swath/internal/config"
	"github.com/swath/swath/internal/store/admin"
	"github.com/swath/swath/internal/store/db"
	"github.com/swath/swath/internal/store/retention"
)

func (a *app) storeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "store",
		Short: "List, delete, back up, check or compact stored flights",
		Long:  "Store maintains the flights in a data folder. All its commands but compact also\nwork while the daemon runs.",
		Example: `  swath store list --data flights
  swath store backup --data flights --out /media/card/monday`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	command.AddCommand(a.storeList(), a.storeDelete(), a.storeBackup(), a.storeCheck(), a.storeCompact())
	return command
}

// storeAction returns a subcommand that runs with the store of --data open.
func storeAction(use, short string, run func(ctx context.Context, archive *admin.Archive, data string) error) *cobra.Command {
	command := &cobra.Command{Use: use, Short: short, Example: "  swath store " + use, Args: cobra.NoArgs}
	settings := withSettings(command)
	command.Flags().StringVar(&settings.Data, "data", "", "`folder` of the store")
	command.RunE = func(command *cobra.Command, _ []string) error {
		archive, err := openArchive(settings)
		if err != nil {
			return err
		}
		defer archive.Close()
		return run(command.Context(), archive, settings.Data)
	}
	return command
}

func openArchive(settings *config.Settings) (*admin.Archive, error) {
	if err := needData(settings); err != nil {
		return nil, err
	}
	return admin.Open(filepath.Join(settings.Data, db.FileName))
}

type listedFlight struct {
	Sensor         string    `json:"sensor"`
	Flight         string    `json:"flight"`
	Started        time.Time `json:"started"`
	Ended          bool      `json:"ended"`
	Lines          int       `json:"lines"`
	Missing        int       `json:"missing_lines"`
	Alerts         int       `json:"alerts"`
	Undelivered    int       `json:"undelivered_alerts"`
	RecordingBytes int64     `json:"recording_bytes"`
}

func (a *app) storeList() *cobra.Command {
	var asJSON bool
	command := storeAction("list --data DIR", "List the flights, oldest first", func(ctx context.Context, archive *admin.Archive, data string) error {
		flights, err := archive.Flights(ctx)
		if err != nil {
			return err
		}
		waiting, err := archive.Undelivered(ctx)
		if err != nil {
			return err
		}
		rows, sensorWidth, flightWidth := []listedFlight{}, len("SENSOR"), len("FLIGHT")
		for _, f := range flights {
			rows = append(rows, listedFlight{
				f.Sensor, f.ID, f.Started, f.Ended, f.Received.Count(), f.Received.Gaps().Count(),
				f.Alerts, waiting[f.Key], retention.RecordingBytes(data, f),
			})
			sensorWidth, flightWidth = max(sensorWidth, len(f.Sensor)), max(flightWidth, len(f.ID))
		}
		if asJSON {
			return printJSON(a.stdout, rows)
		}
		const layout = "%-*s  %-*s  %-20s  %-5v  %8v  %7v  %6v  %11v  %12s"
		a.printf(layout, sensorWidth, "SENSOR", flightWidth, "FLIGHT", "STARTED", "ENDED", "LINES", "MISSING", "ALERTS", "UNDELIVERED", "RECORDING MB")
		for _, r := range rows {
			a.printf(layout, sensorWidth, r.Sensor, flightWidth, r.Flight, r.Started.Format(time.RFC3339), r.Ended,
				r.Lines, r.Missing, r.Alerts, r.Undelivered, fmt.Sprintf("%.1f", float64(r.RecordingBytes)/1e6))
		}
		return nil
	})
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}

func (a *app) storeDelete() *cobra.Command {
	var sensor, flight string
	var force bool
	command := storeAction("delete --data DIR --sensor ID --flight ID", "Delete a flight and its recording", func(ctx context.Context, archive *admin.Archive, _ string) error {
		flights, err := archive.Flights(ctx)
		if err != nil {
			return err
		}
		at := slices.IndexFunc(flights, func(f *db.Flight) bool { return f.Sensor == sensor && f.ID == flight })
		if at < 0 {
			return fmt.Errorf("the store has no flight %q of sensor %q; see swath store list", flight, sensor)
		}
		if err := archive.Delete(ctx, flights[at].Key, force); err != nil {
			return fmt.Errorf("deleting flight %s of %s: %w", flight, sensor, err)
		}
		a.printf("deleted flight %s of %s", flight, sensor)
		return nil
	})
	command.Flags().StringVar(&sensor, "sensor", "", "sensor `id`")
	command.Flags().StringVar(&flight, "flight", "", "flight `id`")
	command.Flags().BoolVar(&force, "force", false, "delete the flight even if it has undelivered alerts; they stay in the outbox")
	require(command, "sensor", "flight")
	return command
}

func (a *app) storeBackup() *cobra.Command {
	var out string
	command := storeAction("backup --data DIR --out PATH", "Copy the store, and check the copy", func(ctx context.Context, archive *admin.Archive, _ string) error {
		info, err := os.Stat(out)
		if err == nil && info.IsDir() || err != nil && (filepath.Ext(out) == "" || strings.HasSuffix(out, "/")) {
			out = filepath.Join(out, db.FileName)
		}
		tally, err := archive.Backup(ctx, out)
		if err == nil {
			a.printTally(out, tally)
		}
		return err
	})
	command.Flags().StringVar(&out, "out", "", "`path` of a folder, or of a new file with an extension")
	require(command, "out")
	return command
}

func (a *app) storeCheck() *cobra.Command {
	return storeAction("check --data DIR", "Read the whole store, and exit with 1 if it is damaged", func(ctx context.Context, archive *admin.Archive, data string) error {
		tally, err := archive.Check(ctx)
		if err == nil {
			a.printTally(filepath.Join(data, db.FileName), tally)
		}
		return err
	})
}

func (a *app) printTally(path string, tally db.Tally) {
	a.printf("%s is sound: flights %d, lines %d, alerts %d", path, tally.Flights, tally.Lines, tally.Alerts)
}

func (a *app) storeCompact() *cobra.Command {
	return storeAction("compact --data DIR", "Shrink the store's file after flights have been deleted", func(ctx context.Context, archive *admin.Archive, data string) error {
		path := filepath.Join(data, db.FileName)
		before, err := os.Stat(path)
		if err = errors.Join(err, archive.Close()); err != nil {
			return err
		}
		if err := db.Compact(ctx, path); errors.Is(err, db.ErrInUse) {
			return fmt.Errorf("%w; stop the daemon before compacting", err)
		} else if err != nil {
			return err
		}
		after, err := os.Stat(path)
		if err == nil {
			a.printf("%s went from %.1f MB to %.1f MB", path, float64(before.Size())/1e6, float64(after.Size())/1e6)
		}
		return err
	})
}
