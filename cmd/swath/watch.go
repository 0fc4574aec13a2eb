package main

import (
	"context"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/app/ground"
	"github.com/swath/swath/internal/config"
	"github.com/swath/swath/internal/console"
)

func (a *app) watchCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "watch --broker URL",
		Short: "Print alerts as they reach the ground",
		Long: `Watch is the ground station. It prints each alert of every sensor once, and
logs a notice when a sensor goes silent, returns, has a problem or answers a
command. From its first run on, the broker keeps the alerts sent while it is away.`,
		Example: `  swath watch --broker tcp://127.0.0.1:1883 --json >> alerts.jsonl
  swath watch --broker tcp://127.0.0.1:1883 --sensor nose --http 127.0.0.1:8081`,
		Args: cobra.NoArgs,
	}
	station := &ground.Station{Out: a.stdout}
	settings, flags := withSettings(command), command.Flags()
	brokerFlag(flags, settings, "`URL` of the broker (default tcp://127.0.0.1:1883)")
	flags.BoolVar(&station.JSON, "json", false, "print JSON Lines")
	sensors := flags.StringSlice("sensor", nil, "`ids` of the sensors to watch, separated by commas (default all)")
	flags.StringVar(&station.State, "state", "", "`folder` for the session and the alerts shown (default under ~/.local/state/swath)")
	clientID := flags.String("client-id", "", "MQTT client `id` (default generated once, and kept in --state)")
	address := flags.String("http", config.Off, "`address` to serve the console on")
	pilot := flags.String("pilot", "", "also send alerts as MAVLink text to this `address`, such as udp://127.0.0.1:14550")
	cot := flags.String("cot", "", "also send alerts as Cursor-on-Target to this udp:// or tcp:// `address`")
	flags.BoolVar(&settings.Control, "control", false, "let the console send commands, with this station's account")
	consoleFlags(flags, settings)

	command.RunE = func(command *cobra.Command, _ []string) (err error) {
		for _, sensor := range *sensors {
			if err := ingest.CheckID(sensor); err != nil {
				return usagef("--sensor: %w", err)
			}
		}
		a.logWithTime()
		if station.Link, err = settings.Broker.Link(); err != nil {
			return err
		}
		station.Link.ClientID, station.Sensors, station.Log = *clientID, *sensors, a.log
		station.Subscribed = func() { a.log.Info("watching for alerts") }
		if station.State == "" {
			if station.State, err = station.DefaultState(); err != nil {
				a.log.Warn("alerts sent while watch is away will be missed; name a folder with --state", "cause", err)
			}
		}
		if *cot != "" {
			stop, err := station.ForwardToCoT(command.Context(), *cot)
			if err != nil {
				return usagef("--cot: %w", err)
			}
			defer stop()
		}
		if *pilot != "" {
			stop, err := station.ForwardToPilot(command.Context(), *pilot)
			if err != nil {
				return usagef("--pilot: %w", err)
			}
			defer stop()
		}
		return untilRefused(command.Context(), &station.Link, func(ctx context.Context) error { return a.watch(ctx, station, *address, settings) })
	}
	return command
}

func (a *app) watch(ctx context.Context, station *ground.Station, address string, settings *config.Settings) error {
	if address == config.Off || address == "" {
		return station.Run(ctx)
	}
	server, err := listenAt(address, settings)
	if err != nil {
		return err
	}
	a.log.Info("console", "http", server.URL())
	station.Cache = &ground.Cache{}
	station.Cache.Colours, _ = settings.ChosenColours() // the settings have been validated
	group, ctx := errgroup.WithContext(ctx)
	pages := server.WithActions(console.New(station.Cache), station.Cache, station.Actions(settings.Control))
	group.Go(func() error { return server.Serve(ctx, pages) })
	group.Go(func() error { return station.Run(ctx) })
	return group.Wait()
}
