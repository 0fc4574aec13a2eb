package main

import (
	"github.com/spf13/cobra"

	"github.com/swath/swath/internal/app/daemon"
)

func (a *app) runCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "run --data DIR",
		Short: "Process the lines that cameras publish",
		Long: `Run is the on-board daemon. It takes scan lines from swath/<sensor>/lines,
stores their results in DIR/swath.db and publishes alerts. A line is acknowledged
only once it is on disk, and a restart resumes the flight.

It runs an MQTT broker of its own unless --broker names one.`,
		Example: `  swath run --data flights --library materials.csv
  swath run --config swath.toml --broker tcp://127.0.0.1:1883
  swath run --config swath.toml --downlink tcp://127.0.0.1:1884 --budget 2000`,
		Args: cobra.NoArgs,
	}
	settings, flags := withSettings(command), command.Flags()
	flags.StringVar(&settings.Data, "data", "", "`folder` for the store")
	flags.StringVar(&settings.Broker.Listen, "listen", settings.Broker.Listen, "`address` of the embedded broker")
	flags.StringVar(&settings.HTTP.Listen, "http", settings.HTTP.Listen, "`address` of the web server, or off")
	flags.BoolVar(&settings.Record, "record", false, "keep each flight's raw lines in DIR/recordings")
	brokerFlag(flags, settings, "`URL` of an outside broker, instead of the embedded one")
	flags.StringArrayVar((*[]string)(&settings.Downlink.URLs), "downlink", nil, "`URL` of the ground's broker (default the cameras' one)")
	flags.IntVar(&settings.Downlink.Budget, "budget", 0, "`bytes` a second that the downlink may use; 0 is unlimited")
	flags.BoolVar(&settings.Downlink.Quicklooks, "quicklooks", settings.Downlink.Quicklooks, "send low-resolution strips of the results when the downlink has spare bandwidth")
	flags.BoolVar(&settings.Control, "control", false, "obey commands from the ground")
	flags.BoolVar(&settings.Insecure, "insecure", false, "allow listening on a network address without accounts or a token")
	flags.StringSliceVar((*[]string)(&settings.Served), "sensors", nil, "`ids` of the sensors to serve, separated by commas (default all)")
	flags.BoolVar(&settings.DropBacklog, "drop-backlog", false, "discard the lines that the broker keeps for an earlier --sensors")
	flags.Var(&settings.Retention.MaxSize, "max-size", "delete the oldest flights when results and recordings exceed this `size`, like 20GB")
	flags.Var(&settings.Retention.MaxAge, "max-age", "delete flights older than this `age`, like 30d")
	flags.Var(&settings.Retention.Reserve, "reserve", "stop storing lines when only this `size` of the disk is free, like 500MB or off")
	libraryFlags(flags, settings)
	targetFlags(flags, settings)
	colourFlag(flags, settings)
	processingFlags(flags, settings)
	geometryFlags(flags, &settings.Geometry)
	command.MarkFlagsMutuallyExclusive("listen", "broker")
	consoleFlags(flags, settings)

	command.RunE = func(command *cobra.Command, _ []string) error {
		if err := needData(settings); err != nil {
			return err
		}
		if flags.Changed("listen") {
			settings.Broker.URLs = nil
		}
		if err := checkEmbedded(settings); err != nil {
			return err
		}
		a.logWithTime()
		profiles, err := settings.Profiles(a.log)
		if err != nil {
			return err
		}
		d, err := daemon.New(settings, profiles, a.log)
		if err != nil {
			return err
		}
		return a.runNotifying(command.Context(), d)
	}
	return command
}
