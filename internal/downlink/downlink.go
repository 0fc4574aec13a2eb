// Package downlink delivers the store's outbox to a broker, at least once.
package downlink

import (
	"context"
	"log/slog"
	"time"

	"github.com/swath/swath/internal/link"
	"github.com/swath/swath/internal/pipeline"
	"github.com/swath/swath/online"
	"github.com/swath/swath/storage"
)

const (
	// window is how many messages may be unacknowledged.
	window = 32

	// farewell is how long the outbox may go on draining after the order to stop.
	farewell = 2 * time.Second
)

// A Downlink empties an outbox.
type Downlink struct {
	store   *storage.Store
	options link.Options
	log     *slog.Logger
	wake    chan struct{}
	status  func() []pipeline.Status
}

// New returns a downlink to the broker that options name.
func New(store *storage.Store, options link.Options, status func() []pipeline.Status, log *slog.Logger) *Downlink {
	options.ClientID += "-out"
	return &Downlink{store: store, options: options, status: status, log: log, wake: make(chan struct{}, 1)}
}

// Wake says that the outbox may have grown. It never blocks.
func (d *Downlink) Wake() {
	select {
	case d.wake <- struct{}{}:
	default:
	}
}

// Run delivers until ctx is done.
func (d *Downlink) Run(ctx context.Context) {
	draining, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(farewell, giveUp) })()
	link.Maintain(ctx, d.options, d.log, func(conn *link.Conn) error {
		announced := map[string]*online.Model{}
		for {
			last := ctx.Err() != nil
			if err := d.announceModels(draining, conn, announced); err != nil {
				return err
			}
			sent, err := d.sendSome(draining, conn)
			if err != nil || sent == 0 && last {
				return err
			}
			if sent == 0 {
				select {
				case <-d.wake:
				case <-ctx.Done():
				case <-conn.Done():
					return conn.Err()
				}
			}
		}
	})
}

func (d *Downlink) sendSome(ctx context.Context, conn *link.Conn) (int, error) {
	var waits []func(context.Context) error
	var delivered storage.Batch
	for message, err := range d.store.Outbox(0) {
		if err != nil {
			return 0, err
		}
		waits = append(waits, conn.Publish(link.Message{Topic: message.Topic, Payload: message.Payload}))
		if delivered.Dequeue(message.Sequence); len(waits) == window {
			break
		}
	}
	for _, wait := range waits {
		if err := wait(ctx); err != nil {
			return 0, err
		}
	}
	if len(waits) == 0 {
		return 0, nil
	}
	return len(waits), d.store.Commit(&delivered)
}
