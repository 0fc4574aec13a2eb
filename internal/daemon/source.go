package daemon

import (
	"crypto/sha256"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/broker"
	"github.com/swath/swath/internal/config"
	"github.com/swath/swath/internal/link"
	"github.com/swath/swath/internal/pipeline"
	"github.com/swath/swath/internal/throttle"
	"github.com/swath/swath/internal/topic"
)

// A source turns the broker's messages into the pipeline's inputs.
type source struct {
	options link.Options
	control bool // commands are obeyed
	log     *slog.Logger
	faults  *throttle.Log

	// camerasOnly means that commands come from a second broker, and not from this one.
	camerasOnly bool

	// inputs is deeper than the broker's window, so that the client stops reading
	// only when the lines pass windowBytes. The backlog stays with the broker.
	inputs chan pipeline.Input
	window *window
	feed   feed

	sessions *sessions
	roster   *roster
	skipped  atomic.Int64 // messages of sensors that have no place

	subscribed  chan struct{}
	connections atomic.Int32 // that are subscribed
	stopped     chan struct{}

	subscriptions atomic.Int64 // how often it has subscribed
}

func newSource(options link.Options, settings *config.Settings, log *slog.Logger) (*source, error) {
	kept, err := openSessions(settings.Data, settings.Served)
	if err != nil {
		return nil, err
	}
	s := &source{
		options: options, control: settings.Control, log: log, faults: throttle.New(log), window: newWindow(),
		inputs: make(chan pipeline.Input, 2*broker.Window*len(kept.current)), sessions: kept, roster: newRoster(settings.Intake),
		subscribed: make(chan struct{}), stopped: make(chan struct{}),
	}
	s.options.Persistent, s.options.Receive = true, s.receive
	return s, nil
}

// stopTaking drops further messages unacknowledged, so that the broker keeps them.
func (s *source) stopTaking() { close(s.stopped) }

func (s *source) receive(delivery link.Delivery) {
	if _, kind := topic.Split(delivery.Topic()); kind == topic.Control && s.camerasOnly {
		s.faults.Warn("a command on the cameras' broker was ignored; send it to the downlink's")
		s.offer(pipeline.Input{Ack: delivery.Ack})
		return
	}
	size := len(delivery.Payload())
	s.window.enter(size)
	s.take(delivery, func() { delivery.Ack(); s.window.leave(size) })
	if s.window.behind() {
		s.faults.Warn("behind the broker: lines wait there, and refits are paused; swath bench shows what would keep up")
	}
	s.window.awaitRoom(s.stopped)
}

// take passes a message of either broker to the pipeline, which calls ack after the commit.
func (s *source) take(delivery link.Delivery, ack func()) {
	input := s.decode(delivery.Topic(), delivery.Payload())
	if delivery.Retained() { // a command that the broker kept would be obeyed at every start
		input.Control = nil
	}
	input.Arrived, input.Ack = time.Now(), ack
	if input.Fault != nil {
		s.faults.Warn("malformed message skipped", slog.String("topic", fmt.Sprintf("%.200s", delivery.Topic())), slog.String("cause", input.Fault.Error()))
	}
	s.offer(input)
}

func (s *source) offer(input pipeline.Input) {
	s.feed.follow(&input)
	select {
	case s.inputs <- input:
	case <-s.stopped:
	}
}

// decode reads a message. One whose sensor has no place comes back without it, to be only acknowledged.
func (s *source) decode(name string, payload []byte) pipeline.Input {
	input := s.parse(name, payload)
	if input.Sensor == "" || s.roster.admit(input) {
		return input
	}
	s.skipped.Add(1)
	if input.Fault == nil {
		s.faults.Warn("too many sensors, so one is skipped; raise max_sensors, or choose with --sensors", slog.String("sensor", input.Sensor))
	}
	return pipeline.Input{Fault: input.Fault}
}

func (s *source) parse(name string, payload []byte) (input pipeline.Input) {
	sensor, kind := topic.Split(name)
	if !s.roster.serves(sensor) {
		return input
	}
	if kind == topic.Control && !s.control {
		s.faults.Warn("a command was ignored, since control is off; turn it on with --control")
		return input
	}
	if kind != topic.Lines && kind != topic.Info && kind != topic.Control {
		return input
	}
	if input.Fault = ingest.CheckID(sensor); input.Fault != nil {
		return input
	}
	input.Sensor = sensor
	switch {
	case kind == topic.Lines && len(payload) > s.roster.MaxFrame:
		input.Fault = fmt.Errorf("the frame has %d bytes; bin or crop it, or raise max_frame from %d", len(payload), s.roster.MaxFrame)
	case kind == topic.Lines:
		var warning string
		if input.Line, warning, input.Fault = ingest.DecodeFrame(payload); warning != "" {
			s.faults.Warn("part of a frame's header is unusable", slog.String("sensor", sensor), slog.String("cause", warning))
		}
		if input.Line != nil && input.Line.Bands > s.roster.MaxBands {
			input.Line, input.Fault = nil, fmt.Errorf("the frame has %d bands; bin them, or raise max_bands from %d", input.Line.Bands, s.roster.MaxBands)
		}
	case len(payload) == 0: // it only clears a retained message
		return pipeline.Input{}
	case kind == topic.Control:
		input.Control = payload
	default:
		input.Info = new(ingest.Sensor)
		*input.Info, input.Fault = ingest.DecodeSensor(payload)
	}
	return input
}

// clientID returns the name under which the broker keeps this daemon's backlog.
// It is made from the host and the folder, and saved there so that it outlives
// a change of either.
func clientID(dir string) (string, error) {
	path := filepath.Join(dir, "client-id")
	if saved, err := os.ReadFile(path); err == nil && ingest.CheckID(strings.TrimSpace(string(saved))) == nil {
		return strings.TrimSpace(string(saved)), nil
	}
	host, _ := os.Hostname()
	absolute, _ := filepath.Abs(dir)
	digest := sha256.Sum256([]byte(host + "\n" + absolute))
	id := fmt.Sprintf("swath-%x", digest[:6])
	return id, os.WriteFile(path, []byte(id+"\n"), 0o600)
}
