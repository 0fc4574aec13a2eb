package queue

import (
	"context"
	"crypto/rand"
	"fmt"
	"strings"
	"sync"

	"github.com/nats-io/nats.go/jetstream"
)

// A Lease is a worker's hold on a job, for one try.
type Lease struct {
	State State // when it was claimed
	Data  []byte

	queue *Queue
	offer jetstream.Msg
	mu    sync.Mutex // keeps the lease's own writes from colliding
}

// claim returns a lease that is running, or failed if the job has had its
// tries. It returns ErrLost if there is nothing left to do.
func (q *Queue) claim(ctx context.Context, worker string, offer jetstream.Msg) (*Lease, error) {
	key := strings.TrimPrefix(offer.Subject(), jobSubjects)
	run := offer.Headers().Get(runHeader)
	silent, err := q.awaitSilence(ctx, key, run, offer)
	if err != nil {
		return nil, err
	}
	claim := rand.Text()
	state, err := q.change(ctx, key, func(state *State, sequence uint64) error {
		switch {
		case state.Claim == claim:
			return nil
		case state.Run != run || state.Phase.Final():
			return ErrLost
		case state.Phase == Running && sequence != silent:
			return errHeld
		case state.Phase == Running:
			state.Cause = fmt.Sprintf("the worker %s died or was cut off while it had this flight", state.Worker)
		}
		state.Claim = claim
		if state.Tries >= MaxTries {
			state.Phase = Failed
			return nil
		}
		state.Phase = Running
		state.Worker = worker
		state.Tries++
		return nil
	})
	return &Lease{State: state, Data: offer.Data(), queue: q, offer: offer}, err
}

// awaitSilence gives the worker of a running job time for a heartbeat. It
// returns the sequence number that the state still has if there was none.
func (q *Queue) awaitSilence(ctx context.Context, key, run string, offer jetstream.Msg) (sequence uint64, err error) {
	var state State
	err = persist(ctx, func(ctx context.Context) (err error) {
		state, sequence, err = q.read(ctx, key)
		return err
	})
	if err != nil || state.Run != run || state.Phase != Running {
		return 0, err
	}
	for range watchedBeats {
		_ = offer.InProgress() // otherwise a third worker listens too
		if !sleep(ctx, q.beat) {
			return 0, ctx.Err()
		}
	}
	return sequence, nil
}

func (l *Lease) change(ctx context.Context, edit func(*State)) (State, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.queue.change(ctx, l.State.key(), func(state *State, _ uint64) error {
		if state.Claim != l.State.Claim || state.Phase == Cancelled {
			return ErrLost
		}
		edit(state)
		return nil
	})
}

// Renew is a heartbeat. If it returns nil, the job was this worker's a moment
// ago, and no other worker can take it over for several seconds.
func (l *Lease) Renew(ctx context.Context) error {
	_ = l.offer.InProgress() // if it is lost, the state still protects the job
	_, err := l.change(ctx, func(*State) {})
	return err
}

// keepAlive returns when the job is known to be lost. Work goes on while the server is merely out of reach.
func (l *Lease) keepAlive(ctx context.Context) {
	for sleep(ctx, l.queue.beat) {
		if err := l.Renew(ctx); lasting(err) {
			return
		}
	}
}
