package downlink

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/swath/swath/internal/base/throttle"
	"github.com/swath/swath/internal/mqtt/client"
	"github.com/swath/swath/internal/store/db"
)

// deleteEvery spaces the commits that delete delivered messages. After a crash, that much is sent again.
const deleteEvery = time.Second

// A sender is the state of the goroutine that owns the main connection.
type sender struct {
	*Downlink
	faults    *throttle.Log
	queue     queue
	delivered db.Batch  // deletions that are not committed yet
	forgotten time.Time // when the last were
	strips    map[string]strip
	legends   map[string]legend
	skipped   []stretch // lines that wait for a quick look, oldest first
	modelDue  time.Time // no model goes before it
	modelTurn int       // the sensor last asked for its model

	// These start afresh with each connection.
	conn      *client.Conn
	window    window
	announced map[string]modelID
	credit    int // bytes of the outbox sent since the last model
}

func newSender(d *Downlink) *sender {
	return &sender{Downlink: d, faults: throttle.New(d.Log), strips: map[string]strip{}, legends: map[string]legend{}}
}

// run uses a connection until it fails, or until stop is done and nothing is waiting.
func (s *sender) run(stop, ctx context.Context, conn *client.Conn) error {
	s.conn, s.window, s.announced = conn, window{size: firstWindow}, map[string]modelID{}
	if s.Control != nil {
		if err := s.subscribeToCommands(ctx, conn); err != nil {
			return err
		}
	}
	for ctx.Err() == nil {
		if time.Since(s.forgotten) >= deleteEvery {
			s.forget()
		}
		stopping := stop.Err() != nil
		s.unstored.moveEntries(&s.queue)
		s.rejected.requeueDue(&s.queue)
		if err := s.queue.refresh(ctx, s.Store); err != nil {
			return err
		}
		if delay := s.budget.delay(); delay > 0 {
			if stopping && (s.queue.Len() == 0 || delay > drainTimeout) {
				return nil
			}
			if err := s.pause(min(delay, poll), nil, nil); err != nil {
				return err
			}
			continue
		}
		if stopping {
			s.skipped = nil // the map does not hold up a stop
		}
		busy, err := s.step(ctx)
		if err == nil && !busy && !stopping {
			err = s.pause(poll, s.wake, stop.Done())
		}
		if err != nil || !busy && stopping {
			return err
		}
	}
	return nil
}

func (s *sender) pause(limit time.Duration, wake, stop <-chan struct{}) error {
	select {
	case <-time.After(limit):
	case <-wake:
	case <-stop:
	case <-s.conn.Done():
		return s.conn.Err()
	}
	return nil
}

// step sends whatever matters most, and reports whether there was anything.
func (s *sender) step(ctx context.Context) (busy bool, err error) {
	sensors := s.Sensors()
	if sent, err := s.announceModel(ctx, sensors); sent || err != nil {
		return sent, err
	}
	if s.queue.Len() > 0 {
		return true, s.sendRound(ctx)
	}
	return s.sendQuicklook(ctx, sensors)
}

// sendRound sends what the window and the budget allow, and waits for the
// broker. Whatever is not acknowledged returns to the queue.
func (s *sender) sendRound(ctx context.Context) error {
	var (
		flying []queueEntry
		sent   []client.Message
		waits  []func(context.Context) error
	)
	defer func() {
		for _, t := range flying {
			s.queue.add(t)
		}
	}()
	began := time.Now()
	for s.queue.Len() > 0 && len(flying) < s.window.size && s.budget.delay() == 0 {
		t := s.queue.next()
		stored, err := s.waiting(t)
		if errors.Is(err, db.ErrNotFound) {
			continue // its queueEntry would otherwise block the outbox for good
		}
		if err == nil && s.rejected.withhold(stored.Topic, t) {
			continue
		}
		if flying = append(flying, t); err != nil {
			return err
		}
		message := client.Message{Topic: stored.Topic, Payload: stored.Payload}
		sent = append(sent, message)
		waits = append(waits, s.conn.Publish(message))
		s.credit += message.Size()
	}
	for i, wait := range waits {
		if err := s.recordAnswer(flying[0], sent[i], wait(ctx)); err != nil {
			return err
		}
		flying = flying[1:]
	}
	if len(waits) > 0 {
		s.window.observe(time.Since(began), len(waits) == s.window.size)
	}
	return nil
}

// recordAnswer removes a message that the broker took, and sets aside one that it rejected. It returns any other error.
func (s *sender) recordAnswer(entry queueEntry, message client.Message, answer error) error {
	switch {
	case answer == nil:
		s.acknowledged(entry)
		if s.rejected.accept(message.Topic, &s.queue) {
			s.Log.Info("the broker takes messages again", "topic", message.Topic)
		}
	case errors.Is(answer, client.ErrRejected):
		if s.rejected.reject(message.Topic, entry, answer, retryInterval(message.Size(), s.Budget)) {
			s.Log.Warn("messages stay in the outbox", "cause", answer)
		}
	default:
		return answer
	}
	return nil
}

// forget deletes the delivered messages. If it cannot, the next call tries again.
func (s *sender) forget() {
	if s.delivered.Empty() {
		return
	}
	s.forgotten = time.Now()
	if err := s.Store.Commit(&s.delivered); err != nil {
		s.faults.Warn("delivered messages stay in the outbox for now", slog.String("cause", err.Error()))
		return
	}
	s.delivered = db.Batch{}
}
