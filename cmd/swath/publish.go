package main

import (
	"cmp"
	"time"

	"github.com/spf13/cobra"

	"github.com/swath/swath/internal/camera"
)

func (a *app) publishCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "publish CUBE --broker URL --sensor ID",
		Short: "Play a recorded flight to a broker, as a camera would",
		Long: `Publish sends a cube's sensor info and then its lines. After a broken connection
it resends the lines that were not acknowledged, and it ends when the broker has
acknowledged them all.`,
		Example: "  swath publish flight.hdr --broker tcp://127.0.0.1:1883 --sensor cam1 --rate 100",
		Args:    oneFile("cube"),
	}
	var cam camera.Camera
	settings, flags := withSettings(command), command.Flags()
	brokerFlag(flags, settings, "`URL` of the broker (default tcp://127.0.0.1:1883)")
	flags.StringVar(&cam.Sensor, "sensor", "", "sensor `id`")
	flags.StringVar(&cam.Flight, "flight", "", "flight `id` (default the cube's name and the time)")
	flags.Float64Var(&cam.Rate, "rate", 0, "`lines` a second; 0 is as fast as the broker takes them")
	open := navigationFlags(flags)
	variableFlag(flags, settings)
	require(command, "sensor")

	command.RunE = func(command *cobra.Command, args []string) error {
		if err := cmp.Or(checkIDs(cam.Sensor, cam.Flight), checkRate(cam.Rate)); err != nil {
			return err
		}
		cube, err := open(args[0], settings.For(cam.Sensor))
		if err != nil {
			return err
		}
		defer func() { _ = cube.Close() }()
		a.warn(cube.Warnings)
		began := time.Now()
		cam.Flight = cmp.Or(cam.Flight, cube.Name()+began.UTC().Format("-20060102-150405"))
		cam.Log = a.log
		if cam.Link, err = settings.Broker.Link(); err != nil {
			return err
		}
		cam.Info, cam.Lines, cam.Read = cube.Header.Sensor, cube.Count(), cube.ReadNth
		var finish func()
		cam.Progress, finish = a.progress("publishing", cam.Lines)
		err = cam.Play(command.Context())
		finish()
		if err == nil {
			a.printf("%s/%s: %d lines published in %.2f s", cam.Sensor, cam.Flight, cam.Lines, time.Since(began).Seconds())
		}
		return err
	}
	return command
}

func checkRate(rate float64) error {
	if rate >= 0 {
		return nil
	}
	return usagef("--rate is %g; it must be 0 or more lines a second", rate)
}
