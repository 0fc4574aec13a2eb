package pipeline

import (
	"context"
	"errors"
	"slices"

	"github.com/swath/swath/internal/storage"
)

// ErrBusy means that a flight is in progress.
var ErrBusy = errors.New("the flight is in progress; try again when it has ended")

type forgetting struct {
	key    storage.FlightKey
	answer chan error
}

// Forget drops a flight from the pipeline's memory, so that it can be deleted
// from the store. A later line of it begins a new flight. It may be called at
// any time, and is answered also while the store cannot be written.
func (p *Pipeline) Forget(ctx context.Context, key storage.FlightKey) error {
	request := forgetting{key, make(chan error, 1)}
	select {
	case p.forgettings <- request:
		return <-request.answer
	case <-ctx.Done():
		return ctx.Err()
	}
}

// forget can run in the middle of routing a line, while that waits for the writer.
func (p *Pipeline) forget(key storage.FlightKey) error {
	for _, s := range p.sensors {
		at := slices.IndexFunc(s.flights, func(f *flight) bool { return f.Key == key })
		if at < 0 {
			continue
		}
		f := s.flights[at]
		if f.working != nil || f.CameraID == p.routing || p.lastShipped[key] > p.writer.written.Load() {
			return ErrBusy
		}
		s.flights = slices.Concat(s.flights[:at], s.flights[at+1:])
		delete(p.lastShipped, key)
		if s.current == f {
			s.current = nil
			p.board.post(s.report())
		}
	}
	return nil
}
