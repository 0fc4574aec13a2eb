package main

import (
	"cmp"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/swath/swath/internal/config"
	"github.com/swath/swath/internal/product/export"
	"github.com/swath/swath/internal/store/db"
)

func (a *app) exportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "export --data DIR --out DIR",
		Short: "Write a stored flight as files for QGIS",
		Long: `Export writes the same files as replay, for a flight in a store. It takes the
latest flight unless --sensor or --flight narrow the choice. It also works while
the daemon is running. Positions use the flight's stored geometry, unless flags here
override it.

With --mosaic, --with or more than one --flight, it writes only maps, on which
later flights lie over earlier ones.`,
		Example: "  swath export --data flights --sensor cam1 --out results\n  swath export --data flights --flight east --flight west --out mosaic",
		Args:    cobra.NoArgs,
	}
	var job export.Job
	settings, flags := withSettings(command), command.Flags()
	flags.StringVar(&settings.Data, "data", "", "`folder` of the store")
	flags.StringVar(&job.Dir, "out", "", "`folder` for the files")
	sensor := flags.String("sensor", "", "sensor `id`")
	var ids idList
	flags.Var(&ids, "flight", "flight `id`; repeat it for a mosaic")
	all := flags.Bool("mosaic", false, "put all the flights that match --sensor and --flight on one set of maps")
	others := flags.StringArray("with", nil, "`folder` of another store, such as a replay's, whose flights join the mosaic; repeatable")
	maps := mapFlags(flags)
	lines := flags.String("lines", "", "`range` of lines for the rasters, such as 100-499 (default all)")
	fov := flags.Float64("fov", 0, "field of view across the track, in `degrees` (default the flight's)")
	geometryFlags(flags, &settings.Geometry)
	require(command, "out")

	command.RunE = func(command *cobra.Command, _ []string) (err error) {
		began := time.Now()
		if job.Lines, err = lineRange(*lines); err != nil {
			return err
		}
		if err := checkFOV(flags, *fov); err != nil {
			return err
		}
		if job.Maps, err = maps(); err != nil {
			return err
		}
		if *all || len(ids) > 1 || len(*others) > 0 {
			if job.Lines != nil || job.Maps.Skip {
				return usagef("a mosaic is maps of whole flights; leave out --lines and --maps=false, or export one flight")
			}
			mosaic := export.Mosaic{Dir: job.Dir, Cell: job.Maps.Cell}
			return a.exportMosaic(command, &mosaicRun{mosaic, *settings, *fov, *sensor, ids}, *others)
		}
		archive, err := openArchive(settings)
		if err != nil {
			return err
		}
		defer archive.Close()
		if err := protectInputs(command, job.Dir, export.Replaced(job.Dir, export.FlightFiles)); err != nil {
			return err
		}
		job.Data = settings.Data
		job.CopyStore = !export.SameFile(filepath.Join(settings.Data, db.FileName), filepath.Join(job.Dir, db.FileName))
		if job.CopyStore {
			if err := export.CheckStoreReplaceable(job.Dir); err != nil {
				return err
			}
		}
		flights, err := archive.Flights(command.Context())
		if err != nil {
			return err
		}
		if job.Flight, err = export.Find(flights, *sensor, cmp.Or(ids...)); err != nil {
			return err
		}
		return archive.WithResults(command.Context(), job.Flight, job.Dir, func(store *db.Store, flight *db.Flight) error {
			var finish func()
			job.Store, job.Flight = store, flight
			if err := overrideGeometry(&job, settings, *fov); err != nil {
				return err
			}
			job.Progress, finish = a.progress("exporting", flight.Received.Count())
			summary, err := job.Run(command.Context())
			finish()
			a.warn(job.Warnings)
			if err == nil {
				a.printSummary(summary, job.Dir, time.Since(began))
			}
			return err
		})
	}
	return command
}

// overrideGeometry places a job's flight by the settings and the field of view, where they are given.
func overrideGeometry(job *export.Job, settings *config.Settings, fov float64) error {
	geometry, err := settings.For(job.Flight.Sensor).Geometry.Over(job.Flight.Geometry)
	if err == nil {
		job.Override(geometry, cmp.Or(fov, job.Flight.FOV))
	}
	return err
}

// lineRange reads "A-B", and returns nil for no text.
func lineRange(text string) (*[2]int, error) {
	if text == "" {
		return nil, nil
	}
	from, to, _ := strings.Cut(text, "-")
	first, firstErr := strconv.Atoi(strings.TrimSpace(from))
	last, lastErr := strconv.Atoi(strings.TrimSpace(to))
	if firstErr != nil || lastErr != nil || last < first {
		return nil, usagef("--lines is %q; give the first and the last line, such as 100-499", text)
	}
	return &[2]int{first, last}, nil
}
