package queue

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/swath/swath/internal/base/textfile"
)

// MaxTries is how often a job is begun before it counts as failed.
const MaxTries = 3

// A Worker takes jobs from a queue.
type Worker struct {
	Name  string
	Slots int // jobs at once

	// RetryDelay passes before a job's second try, and twice that before its third.
	RetryDelay time.Duration

	// Do does a job. Its context ends when the job is lost. It must make its
	// result visible only within [Lease.Hold].
	Do func(ctx context.Context, lease *Lease) error

	// Ended, if set, is told the state in which each try left its job.
	Ended func(State)
}

// Work does jobs until ctx ends. It then hands back those under way, whose tries do not count.
func (q *Queue) Work(ctx context.Context, w Worker) error {
	presence, err := q.conn.Subscribe(workersSubject, func(question *nats.Msg) { _ = question.Respond([]byte(w.Name)) })
	if err != nil {
		return err
	}
	var slots sync.WaitGroup
	for range w.Slots {
		slots.Go(func() {
			for ctx.Err() == nil {
				if offer := q.next(ctx); offer != nil {
					q.take(ctx, w, offer)
				}
			}
		})
	}
	slots.Wait()
	_ = presence.Unsubscribe() // fails only with the connection
	return nil
}

// next returns nil if no job came for a while.
func (q *Queue) next(ctx context.Context) jetstream.Msg {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	offer, err := q.offers.Next(jetstream.FetchContext(ctx))
	if err == nil {
		return offer
	}
	if !errors.Is(err, nats.ErrTimeout) && sleep(ctx, q.beat/4) {
		_, _, err = q.declare(ctx) // a server that lost its disk comes back without streams
		q.log.Debug("the queue was checked", "problem", err)
	}
	return nil
}

// take makes one try at a job. Whatever fails here, the job is offered again, so
// the errors of acknowledgements need no handling.
func (q *Queue) take(ctx context.Context, w Worker, offer jetstream.Msg) {
	lease, err := q.claim(ctx, w.Name, offer)
	if errors.Is(err, ErrLost) || errors.Is(err, errUnreadable) {
		_ = offer.Ack()
	}
	if err != nil {
		return
	}
	state := lease.State
	if state.Phase == Running {
		if state, err = lease.try(ctx, w); err != nil {
			q.log.Warn("a flight was given up", "flight", lease.State.Name, "cause", err)
			return
		}
	}
	switch {
	case state.Phase.Final():
		_ = offer.Ack()
	case ctx.Err() != nil:
		_ = offer.Nak()
		return
	default:
		_ = offer.NakWithDelay(time.Duration(state.Tries) * w.RetryDelay)
	}
	if w.Ended != nil {
		w.Ended(state)
	}
}

// try does the job under heartbeats, and stores what came of it.
func (l *Lease) try(ctx context.Context, w Worker) (State, error) {
	held, lose := context.WithCancel(ctx)
	var heart sync.WaitGroup
	heart.Go(func() {
		defer lose()
		l.keepAlive(held)
	})
	failure := l.do(held, w)
	lose()
	heart.Wait()

	// A worker that is stopping still has a moment to say so.
	closing, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(requestTimeout, cancel) })()
	return l.change(closing, func(state *State) {
		state.Phase = Waiting
		switch {
		case failure == nil:
			state.Phase = Done
			state.Cause = ""
		case ctx.Err() != nil:
			state.Tries = l.State.Tries - 1
		default:
			state.Cause = fmt.Sprintf("%.2000s", textfile.Printable(failure.Error()))
			if state.Tries >= MaxTries {
				state.Phase = Failed
			}
		}
	})
}

func (l *Lease) do(ctx context.Context, w Worker) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("it crashed: %v", cause)
		}
	}()
	return w.Do(ctx, l)
}
