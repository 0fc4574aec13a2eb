// Package daemon wires the store, the broker, the pipeline, the downlink and
// the web server into the on-board process.
package daemon

import (
	"context"
	"errors"
	"log/slog"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/swath/swath/internal/analysis/profile"
	"github.com/swath/swath/internal/app/downlink"
	"github.com/swath/swath/internal/app/metrics"
	"github.com/swath/swath/internal/config"
	"github.com/swath/swath/internal/console"
	"github.com/swath/swath/internal/mqtt/broker"
	"github.com/swath/swath/internal/mqtt/client"
	"github.com/swath/swath/internal/pipeline"
	"github.com/swath/swath/internal/store/db"
	"github.com/swath/swath/internal/store/recorder"
	"github.com/swath/swath/internal/store/retention"
)

// A Daemon has claimed its store and its ports, and is ready to Run.
type Daemon struct {
	log       *slog.Logger
	data      string
	store     *db.Store
	embedded  *embedded       // nil with an outside broker
	listener  *console.Server // nil without a web server
	actions   console.Actions
	pipeline  *pipeline.Pipeline
	recent    recentLines
	retention *retention.Enforcer
	metrics   *metrics.Metrics
	source    *source
	downlink  *downlink.Downlink
}

// New claims all that the daemon needs, so that a wrong setting fails before any line is taken.
func New(settings *config.Settings, profile func(sensor string) *profile.Profile, log *slog.Logger) (*Daemon, error) {
	keepFitsOnOneCore()
	relaxTimers()
	d := &Daemon{log: log, data: settings.Data}
	if err := d.open(settings, profile); err != nil {
		return nil, errors.Join(err, d.release())
	}
	d.registerKnown(settings)
	return d, nil
}

func (d *Daemon) open(settings *config.Settings, profile func(sensor string) *profile.Profile) (err error) {
	reserve := &retention.Reserve{Path: settings.Data, Backlog: filepath.Join(settings.Data, "broker")}
	reserve.Release() // a start needs room, and Run takes it back
	// The store's lock also keeps a second daemon away from the broker's folder.
	if d.store, err = db.Open(filepath.Join(settings.Data, db.FileName), db.Durable); err != nil {
		return err
	}
	d.retention = d.newRetention(settings.Retention, reserve)
	var raw *recorder.Recorder
	if settings.Record {
		if raw, err = recorder.New(settings.Data); err != nil {
			return err
		}
	}
	if d.listener, err = listen(settings); err != nil {
		return err
	}
	ground, err := settings.Downlink.Link()
	if err != nil {
		return err
	}
	uplink, err := d.openUplink(settings)
	if err != nil {
		return err
	}
	if d.source, err = newSource(uplink, settings, d.log); err != nil {
		return err
	}
	if d.embedded != nil {
		d.source.window.size = broker.Window
	}
	d.downlink = d.newDownlink(settings.Downlink, ground, uplink)
	d.actions = d.newActions(settings)
	d.metrics = metrics.New(d.state)
	d.pipeline, err = pipeline.New(pipeline.Options{
		Store: d.store, Recorder: raw, Room: d.room, Profile: profile, Workers: settings.WorkerCount(), Log: d.log,
		Live: true, Idle: time.Duration(settings.Idle), Processed: d.recent.keep, Recent: d.recent.line,
		Behind: d.source.window.behind, CutOff: d.isDown, SourceProblems: d.problems,
		Committed: d.downlink.Wake, Lag: d.metrics.ObserveLag, StandBy: d.standBy,
	})
	return err
}

// newDownlink uses the cameras' broker unless the settings name another, which is then the only source of commands.
func (d *Daemon) newDownlink(settings config.Downlink, ground, uplink client.Options) *downlink.Downlink {
	options := downlink.Options{
		Store: d.store, Log: d.log, Link: uplink, Budget: settings.Budget, Quicklooks: settings.Quicklooks,
		Served: d.source.sessions.current, Former: d.source.sessions.former, Sensors: d.served, Health: d.health,
	}
	if len(settings.URLs) > 0 && !slices.Equal(settings.URLs, uplink.URLs) {
		options.Link = ground
		options.Link.ClientID = uplink.ClientID
		options.Control, d.source.camerasOnly = d.source.take, true
	}
	return downlink.New(options)
}

// BrokerURL returns where cameras publish.
func (d *Daemon) BrokerURL() string { return d.source.options.URLs[0] }

// HTTPURL returns the web server's address, or "" if there is none.
func (d *Daemon) HTTPURL() string {
	if d.listener == nil {
		return ""
	}
	return d.listener.URL()
}

// Ready is closed once the daemon has subscribed, after which no line is missed.
func (d *Daemon) Ready() <-chan struct{} { return d.source.subscribed }

// Ping returns once the pipeline has shown that it is alive.
func (d *Daemon) Ping(ctx context.Context) error { return d.pipeline.Ping(ctx) }

// Status returns the state of every sensor.
func (d *Daemon) Status() []pipeline.Status {
	health := d.health()
	all := d.served()
	for i := range all {
		all[i].Health = health
	}
	return all
}

// Run works until ctx is done or the store cannot be read. It then stops in order: the
// pipeline commits and acknowledges what it has taken, the links close, and the
// broker and the store are released.
func (d *Daemon) Run(ctx context.Context) error {
	// The links outlive ctx, to carry the last acknowledgements and alerts.
	linksUp, closeLinks := context.WithCancel(context.WithoutCancel(ctx))
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer closeLinks()
		defer d.source.stopTaking()
		return d.pipeline.Run(ctx, d.source.inputs)
	})
	group.Go(func() error { d.source.run(linksUp); return nil })
	group.Go(func() error { d.downlink.Run(linksUp); return nil })
	group.Go(func() error { return d.serve(ctx) })
	group.Go(func() error { d.retention.Run(ctx); return nil })
	group.Go(func() error { d.serveAdmin(ctx); return nil })
	group.Go(func() error { paceCollector(ctx); return nil })
	select {
	case <-d.Ready():
		d.retention.Reserve.Hold()
		if d.embedded != nil {
			group.Go(func() error { d.embedded.supervise(ctx, d.source); return nil })
			<-d.embedded.checked
		}
		d.log.Info("ready", "broker", d.BrokerURL(), "http", d.HTTPURL())
	case <-ctx.Done():
	}
	return errors.Join(group.Wait(), d.release())
}

func (d *Daemon) release() error {
	if d.listener != nil {
		_ = d.listener.Close() // the server has closed it, if it ran
	}
	if d.embedded != nil {
		d.embedded.Close()
	}
	if d.store == nil {
		return nil
	}
	return d.store.Close()
}
