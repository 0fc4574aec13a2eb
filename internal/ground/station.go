// Package ground is the ground station: it listens to daemons, and shows each alert once.
package ground

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"sync"

	"github.com/swath/swath/internal/link"
	"github.com/swath/swath/internal/topic"
	"github.com/swath/swath/online/alert"
)

// A Station prints alerts.
type Station struct {
	Link link.Options
	Out  io.Writer
	JSON bool // JSON Lines instead of sentences
	Log  *slog.Logger

	// Subscribed, if set, is called each time the station starts to listen.
	Subscribed func()

	mu   sync.Mutex // guards seen and Out
	seen map[string]bool
}

// Run listens until ctx is done.
func (s *Station) Run(ctx context.Context) {
	s.Link.ClientID, s.Link.Receive = link.FreshID("watch"), s.receive
	link.Maintain(ctx, s.Link, s.Log, func(conn *link.Conn) error {
		if err := conn.Subscribe(ctx, topic.Of(topic.Any, topic.Alerts)); err != nil {
			return err
		}
		if s.Subscribed != nil {
			s.Subscribed()
		}
		return conn.Hold(ctx)
	})
}

// Alerts returns how many alerts the station has shown.
func (s *Station) Alerts() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.seen)
}

func (s *Station) receive(delivery link.Delivery) {
	defer delivery.Ack()
	var a alert.Alert
	var line bytes.Buffer
	if json.Unmarshal(delivery.Payload(), &a) != nil || a.ID == "" || json.Compact(&line, delivery.Payload()) != nil {
		s.Log.Warn("a message that is not an alert was skipped", "topic", delivery.Topic())
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.seen[a.ID] {
		return
	}
	if s.seen == nil {
		s.seen = map[string]bool{}
	}
	s.seen[a.ID] = true
	text := line.String()
	if !s.JSON {
		text = Describe(&a)
	}
	if _, err := fmt.Fprintln(s.Out, text); err != nil {
		s.Log.Error("an alert could not be written", "cause", err)
	}
}
