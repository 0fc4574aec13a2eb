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
	dir := command.Flags().String("out", "", "`folder` for the results")
	settings, readRequest := replayFlags(command)
	require(command, "out")

	command.RunE = func(command *cobra.Command, args []string) error {
		began := time.Now()
		request, err := readRequest()
		if err != nil {
			return err
		}
		request.Cube = args[0]
		job, err := request.Open(a.log)
		if err != nil {
			return err
		}
		defer func() { _ = job.Recording.Close() }()
		job.Dir = *dir
		job.Workers = settings.WorkerCount()
		inputs := append(request.Settings.Files(), args[0], job.Recording.NavPath)
		if err := protectInputs(command, job.Dir, export.Replaced(job.Dir, export.FlightFiles), inputs...); err != nil {
			return err
		}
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

// replayFlags adds the flags that replay and batch run share, and returns what reads them into a request without its cube.
func replayFlags(command *cobra.Command) (*config.Settings, func() (replay.Request, error)) {
	var request replay.Request
	settings, flags := withSettings(command), command.Flags()
	flags.StringVar(&request.Sensor, "sensor", "replay", "sensor `id` to store the flight under")
	flags.StringVar(&request.Flight, "flight", "", "flight `id` (default the cube's name)")
	checkNavigation := bindNavigation(flags, &request.Navigation)
	libraryFlags(flags, settings)
	targetFlags(flags, settings)
	colourFlag(flags, settings)
	processingFlags(flags, settings)
	geometryFlags(flags, &settings.Geometry)
	readMaps := mapFlags(flags)
	return settings, func() (replay.Request, error) {
		maps, err := readMaps()
		request.SkipMaps = maps.Skip
		request.CellSize = maps.Cell
		request.Settings = *settings.For(request.Sensor)
		return request, cmp.Or(checkIDs(request.Sensor, request.Flight), err, checkNavigation())
	}
}

type cubeOpener func(path string, settings *config.Processing) (*recording.Recording, error)

// navigationFlags is bindNavigation for a command that only opens a cube.
func navigationFlags(flags *pflag.FlagSet) cubeOpener {
	var navigation replay.Navigation
	check := bindNavigation(flags, &navigation)
	return func(path string, settings *config.Processing) (*recording.Recording, error) {
		if err := check(); err != nil {
			return nil, err
		}
		return navigation.Open(path, settings.Calibration.Variable)
	}
}

// bindNavigation adds --nav, --fov and the flags of logs, and returns their check.
func bindNavigation(flags *pflag.FlagSet, navigation *replay.Navigation) func() error {
	flags.StringVar(&navigation.File, "nav", "", "navigation `file`: CSV, .tlog, NMEA, SBET or a camera maker's log (default the one beside the cube)")
	checkLog := logFlags(flags, navigation)
	flags.Float64Var(&navigation.FOV, "fov", 0, "field of view across the track, in `degrees` (default the header's)")
	return func() error { return cmp.Or(checkFOV(flags, navigation.FOV), checkLog()) }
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
