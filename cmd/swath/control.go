package main

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/swath/swath/internal/app/ground"
	"github.com/swath/swath/internal/mqtt/wire"
)

func (a *app) controlCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "control --sensor ID COMMAND",
		Short: "Send a command to a daemon in flight",
		Long: `Control sends one command to a daemon that runs with --control, and prints its answer.

  refit              start a refit now
  freeze, unfreeze   suspend or resume refits
  rollback VERSION   put a stored model version back in force
  rule [JSON]        override keys of the alerts settings; without JSON, undo that
  teach material NAME, teach target NAME
                     learn a spectrum, from --alert, --line and --sample, or --spectrum
  forget NAME        drop a taught material or target`,
		Example: `  swath control --sensor cam1 rollback 1
  swath control --sensor cam1 rule '{"min_share": 0.05}'
  swath control --sensor cam1 teach target tarpaulin --alert cam1/f1/anomaly/812/40`,
		Args:      cobra.RangeArgs(1, 3),
		ValidArgs: wire.Commands,
	}
	settings, flags := withSettings(command), command.Flags()
	brokerFlag(flags, settings, "`URL` of the broker (default tcp://127.0.0.1:1883)")
	sensor := flags.String("sensor", "", "sensor `id`")
	timeout := flags.Duration("timeout", 15*time.Second, "`time` to wait for the answer")
	source := teachFlags(flags)
	require(command, "sensor")

	command.RunE = func(command *cobra.Command, args []string) error {
		if err := checkIDs(*sensor, ""); err != nil {
			return err
		}
		order, warnings, err := source.control(args)
		if err != nil {
			return err
		}
		a.warn(warnings)
		order, err = parseControl(order, args)
		if err != nil {
			return usageError{err}
		}
		options, err := settings.Broker.Link()
		if err != nil {
			return err
		}
		ctx, cancel := context.WithTimeout(command.Context(), *timeout)
		defer cancel()
		reply, err := ground.Ask(ctx, options, *sensor, order)
		switch {
		case errors.Is(err, context.DeadlineExceeded):
			return fmt.Errorf("no answer in %s; check that the daemon runs with --control, which may still obey when its link is back", *timeout)
		case err != nil:
			return err
		case !reply.OK:
			return fmt.Errorf("refused: %s", reply.Message)
		}
		a.printf("%s", reply.Message)
		return nil
	}
	return command
}

// parseControl completes a command from its arguments, and checks it as a daemon will.
func parseControl(order wire.Control, args []string) (_ wire.Control, err error) {
	order.ID = rand.Text()
	order.Command = args[0]
	switch argument := strings.Join(args[1:], ""); {
	case order.Command == wire.CommandTeach && len(args) == 3:
		order.As = args[1]
		order.Name = args[2]
	case order.Command == wire.CommandTeach:
		return order, errors.New("use teach material NAME or teach target NAME")
	case len(args) == 3:
		return order, fmt.Errorf("%s has too many arguments; put one with spaces in quotes", order.Command)
	case order.Command == wire.CommandForget:
		if order.Name = argument; argument == "" {
			return order, errors.New("forget needs the name of a taught material or target")
		}
	case order.Command == wire.CommandRollback:
		if order.Version, err = strconv.Atoi(argument); err != nil {
			return order, errors.New("rollback needs a version number")
		}
	case order.Command == wire.CommandRule:
		order.Rule = json.RawMessage(argument)
	case argument != "":
		return order, fmt.Errorf("%s takes no argument", order.Command)
	}
	payload, err := json.Marshal(order)
	if err != nil {
		return order, errors.New(`rule needs JSON, like '{"min_share": 0.05}'`)
	}
	return wire.DecodeControl(payload)
}
