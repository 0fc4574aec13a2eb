package main

import (
	"github.com/spf13/cobra"

	"github.com/swath/swath/internal/ground"
)

func (a *app) watchCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "watch --broker URL",
		Short:   "Print alerts as they reach the ground",
		Long:    "Watch is the ground station. It prints each alert of every sensor once.",
		Example: "  swath watch --broker tcp://127.0.0.1:1883 --json >> alerts.jsonl",
		Args:    cobra.NoArgs,
	}
	station := &ground.Station{Out: a.stdout}
	settings, flags := withSettings(command), command.Flags()
	brokerFlag(flags, settings, "`URL` of the broker (default tcp://127.0.0.1:1883)")
	flags.BoolVar(&station.JSON, "json", false, "print JSON Lines")

	command.RunE = func(command *cobra.Command, _ []string) error {
		a.logWithTime()
		station.Link.URLs, station.Log = brokerURLs(settings), a.log
		station.Subscribed = func() { a.log.Info("watching for alerts") }
		station.Run(command.Context())
		return nil
	}
	return command
}
