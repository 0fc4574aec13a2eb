package main

import (
	"cmp"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/swath/swath/internal/app/replay"
	"github.com/swath/swath/internal/config"
	"github.com/swath/swath/internal/dataset/recording"
	"github.com/swath/swath/internal/product/export"
)

func (a *app) replayCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "replay CUBE --out DIR",
		Short: "Process a recorded flight into files for QGIS",
		Long: `Replay runs a cube through the same pipeline as a live flight, into
DIR/swath.db, and then writes the abundances, diagnostics, endmembers, alerts and
a summary beside it. CUBE is the header or the data file.`,
		Example: "  swath replay flight.hdr --library materials.csv --out results",
		Args:    oneFile("cube"),
	}
	var job replay.Job
	settings, flags := withSettings(command), command.Flags()
	flags.StringVar(&job.Dir, "out", "", "`folder` for the results")
	flags.StringVar(&job.Sensor, "sensor", "replay", "sensor `id` to store the flight under")
	flags.StringVar(&job.Flight, "flight", "", "flight `id` (default the cube's name)")
	open := navigationFlags(flags)
	libraryFlags(flags, settings)
	targetFlags(flags, settings)
	colourFlag(flags, settings)
	processingFlags(flags, settings)
	geometryFlags(flags, &settings.Geometry)
	maps := mapFlags(flags)
	require(command, "out")

	command.RunE = func(command *cobra.Command, args []string) (err error) {
		began := time.Now()
		if err := checkIDs(job.Sensor, job.Flight); err != nil {
			return err
		}
		if job.Maps, err = maps(); err != nil {
			return err
		}
		if job.Recording, err = open(args[0], settings.For(job.Sensor)); err != nil {
			return err
		}
		defer func() { _ = job.Recording.Close() }()
		a.warn(job.Recording.Warnings)
		if job.Profile, err = settings.For(job.Sensor).Profile(a.log); err != nil {
			return err
		}
		inputs := append(settings.For(job.Sensor).Files(), args[0], job.Recording.NavPath)
		if err := protectInputs(command, job.Dir, export.Replaced(job.Dir, export.FlightFiles), inputs...); err != nil {
			return err
		}
		job.Flight, job.Workers, job.Log = cmp.Or(job.Flight, job.Recording.Name()), settings.WorkerCount(), a.log
		job.Variable = settings.For(job.Sensor).Calibration.Variable
		var finish func()
		job.Progress, finish = a.progress("replaying", job.Recording.Count())
		summary, err := job.Run(command.Context())
		finish()
		if err == nil {
			a.printSummary(summary, job.Dir, time.Since(began))
		}
		return err
	}
	return command
}

type cubeOpener func(path string, settings *config.Processing) (*recording.Recording, error)

// navigationFlags adds --nav, --fov and the flags of logs, and returns what opens a cube with them.
func navigationFlags(flags *pflag.FlagSet) cubeOpener {
	var options recording.Options
	flags.StringVar(&options.Nav, "nav", "", "navigation `file`: CSV, .tlog, NMEA, SBET or a camera maker's log (default the one beside the cube)")
	checkLog := logFlags(flags, &options.Log)
	flags.Float64Var(&options.FOV, "fov", 0, "field of view across the track, in `degrees` (default the header's)")
	return func(path string, settings *config.Processing) (*recording.Recording, error) {
		if err := checkFOV(flags, options.FOV); err != nil {
			return nil, err
		}
		if err := checkLog(); err != nil {
			return nil, err
		}
		options.Cube.Variable = settings.Calibration.Variable
		return options.Open(path)
	}
}

func (a *app) printSummary(s *export.Summary, dir string, took time.Duration) {
	pixels := max((s.Lines-s.MissingLines)*s.Samples-s.MaskedPixels, 1)
	a.printf("%s/%s: %d lines x %d samples, %d of %d bands, in %.2f s", s.Sensor, s.Flight, s.Lines, s.Samples, s.Bands, s.SensorBands, took.Seconds())
	a.printf("endmembers: %s (model versions: %d)", strings.Join(s.Endmembers, ", "), s.ModelVersions)
	a.printf("nonlinear: %.1f%% of pixels; alerts: %d; masked pixels: %d; missing lines: %d",
		100*float64(s.NonlinearPixels)/float64(pixels), s.Alerts, s.MaskedPixels, s.MissingLines)
	if s.AlertsHeldBack > 0 {
		a.printf("the alert budget held back %d weaker alerts, whose pixels are in the rasters; --alert-budget 0 raises them all", s.AlertsHeldBack)
	}
	a.printMaps(s.Maps, dir)
	a.printf("results are in %s", dir)
}
