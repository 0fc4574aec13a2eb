package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/analysis/alerting"
	"github.com/swath/swath/internal/analysis/profile"
	"github.com/swath/swath/internal/app/daemon"
	"github.com/swath/swath/internal/app/ground"
	"github.com/swath/swath/internal/camera"
	"github.com/swath/swath/internal/config"
	"github.com/swath/swath/internal/lab/simulate"
	"github.com/swath/swath/internal/mqtt/broker"
	"github.com/swath/swath/internal/pipeline"
	"github.com/swath/swath/online"
)

const anyLoopbackPort = "127.0.0.1:0"

// The demo's defaults. Its materials vary less than real ones, so weak
// nonlinearity can be told from them, and a lone tree stands out.
const (
	demoMethod     = online.MethodAuto
	demoMinShare   = 0.0004
	demoMinAnomaly = 5.4
)

// demoRule raises an alert for each river.
var demoRule = alerting.MaterialRule{Name: "water", Above: 0.6}

func (a *app) demoCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "demo",
		Short: "Fly a simulated camera, and print its alerts",
		Long: `Demo runs a broker, a simulated camera, the daemon and a ground station in one
process. The flight starts with a slightly wrong library, refits it, learns a new
material, and raises each kind of alert. It flies until Ctrl-C, or for --lines
lines, and keeps nothing unless --data is given.`,
		Example: "  swath demo --lines 500",
		Args:    cobra.NoArgs,
	}
	cam := &camera.Camera{Sensor: "demo"}
	settings, flags := withSettings(command), command.Flags()
	flags.IntVar(&cam.Lines, "lines", 0, "`number` of lines to fly (default until Ctrl-C)")
	flags.Float64Var(&cam.Rate, "rate", 100, "`lines` a second; 0 is as fast as possible")
	flags.StringVar(&settings.Data, "data", "", "`folder` to keep the flight in")
	flags.StringVar(&settings.Broker.Listen, "listen", settings.Broker.Listen, "`address` of the broker; a free port if the default is taken")
	flags.StringVar(&settings.HTTP.Listen, "http", settings.HTTP.Listen, "`address` of the web server, or off; a free port if the default is taken")
	flags.BoolVar(&settings.Control, "control", false, "obey commands, also the console's (default on if all addresses are loopback ones and there is no --config)")
	settings.Unmixing.Method = demoMethod
	settings.Alerts.MinShare = demoMinShare
	settings.Alerts.MinAnomaly = demoMinAnomaly
	processingFlags(flags, settings)
	consoleFlags(flags, settings)

	command.RunE = func(command *cobra.Command, _ []string) (err error) {
		if cam.Lines < 0 {
			return usagef("--lines is %d; it must be 0 or more", cam.Lines)
		}
		if err := checkRate(cam.Rate); err != nil {
			return err
		}
		defaults := config.Defaults()
		avoidTakenDefault(&settings.Broker.Listen, defaults.Broker.Listen)
		avoidTakenDefault(&settings.HTTP.Listen, defaults.HTTP.Listen)
		if !flags.Changed("control") && !flags.Changed("config") {
			settings.Control = onLoopback(settings.Broker.Listen) && (settings.HTTP.Listen == "off" || onLoopback(settings.HTTP.Listen))
		}
		if settings.Data == "" {
			if settings.Data, err = os.MkdirTemp("", "swath-demo-"); err != nil {
				return err
			}
			defer func() { err = errors.Join(err, os.RemoveAll(settings.Data)) }()
		}
		return a.demo(command.Context(), settings, cam)
	}
	return command
}

func onLoopback(address string) bool {
	host, _, err := net.SplitHostPort(address)
	return err == nil && (host == "localhost" || net.ParseIP(host).IsLoopback())
}

func avoidTakenDefault(address *string, usual string) {
	if *address != usual {
		return
	}
	listener, err := net.Listen("tcp", usual)
	if err != nil || listener.Close() != nil {
		*address = anyLoopbackPort
	}
}

func (a *app) demo(ctx context.Context, settings *config.Settings, cam *camera.Camera) error {
	a.logWithTime()
	settings.Downlink.URLs = nil // the ground station here listens on the camera's broker
	settings.Served = nil
	start := time.Now()
	scene, err := simulate.NewDemo(settings.Seed, start, cam.Rate)
	if err != nil {
		return err
	}
	// With a number of endmembers, the flight is to find that many itself.
	ownLibrary := settings.Endmembers == 0 && len(settings.Library) == 0
	if ownLibrary && len(settings.Alerts.Materials) == 0 {
		settings.Alerts.Materials = []alerting.MaterialRule{demoRule}
	}
	loaded, err := settings.Profile(a.log)
	if err != nil {
		return err
	}
	if ownLibrary {
		loaded.Library = scene.Library()
	}
	if len(loaded.Targets) == 0 {
		loaded.Targets = append(loaded.Targets, scene.Target())
	}
	d, err := daemon.New(settings, func(string) *profile.Profile { return loaded }, a.log)
	if err != nil {
		return err
	}
	cam.Link, cam.Log, cam.Info = d.Link(), a.log, scene.Sensor()
	cam.Flight = start.UTC().Format("sim-20060102-150405")

	// The daemon and its broker go last, so that the others see no broken link.
	daemonUp, stopDaemon := context.WithCancel(context.WithoutCancel(ctx))
	group, ctx := errgroup.WithContext(ctx)
	cam.Read = func(number int, line *ingest.Line) error {
		scene.Line(number, line, nil)
		awaitDaemon(ctx, d, cam, number)
		return nil
	}
	group.Go(func() error { return d.Run(daemonUp) })
	group.Go(func() error {
		defer stopDaemon()
		var story *narrator
		if ownLibrary && !a.quiet {
			story = &narrator{scene: scene, out: a.stderr}
		}
		if err := a.publishFlight(ctx, d, cam, story); ctx.Err() == nil {
			return err
		}
		return nil
	})
	return group.Wait()
}

// awaitDaemon holds a line back while the daemon has many to store. A daemon that is
// behind makes no refits, so on a slow computer the demo flies slower instead.
func awaitDaemon(ctx context.Context, d *daemon.Daemon, cam *camera.Camera, number int) {
	// The wait is bounded, since only a camera that goes on notices a broken link.
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	far := func(s pipeline.Status) bool {
		return s.Sensor == cam.Sensor && s.Flight == cam.Flight && s.Problem == "" && number-s.Lines > broker.Window/2
	}
	for ctx.Err() == nil && slices.ContainsFunc(d.Status(), far) {
		time.Sleep(5 * time.Millisecond)
	}
}

// publishFlight returns when the ground station has every alert of the camera's whole flight. The story may be nil.
func (a *app) publishFlight(ctx context.Context, d *daemon.Daemon, cam *camera.Camera, story *narrator) error {
	var watching sync.WaitGroup
	defer watching.Wait()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	subscribed := make(chan struct{})
	station := &ground.Station{Link: cam.Link, Out: a.stdout, Log: a.log, Subscribed: sync.OnceFunc(func() { close(subscribed) })}
	watching.Go(func() { stop(station.Run(ctx)) })
	select {
	case <-subscribed:
	case <-ctx.Done():
	}
	if url := d.HTTPURL(); url != "" && !a.quiet {
		fmt.Fprintf(a.stderr, "\n    Open the console at %s\n", url)
	}
	if story != nil {
		story.say(story.scene.Opening())
		watching.Go(func() { story.follow(ctx, d, cam) })
	}
	if err := cam.Play(ctx); err != nil {
		return cmp.Or(context.Cause(ctx), err)
	}
	for ; ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
		for _, s := range d.Status() {
			switch {
			case s.Sensor != cam.Sensor || s.Flight != cam.Flight:
			case s.Problem != "":
				return errors.New(s.Problem)
			case s.Ended && s.HeldLines == 0 && station.Alerts() >= s.Alerts:
				a.printf("%d lines stored, %d missing, %d alerts", s.Lines, s.MissingLines, s.Alerts)
				return nil
			}
		}
	}
	return context.Cause(ctx)
}
