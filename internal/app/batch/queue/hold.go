package queue

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"
)

var errUnconfirmed = errors.New("the server stopped answering while the result was being published")

// A hold is a context that ends when a lease has gone unconfirmed for too long.
type hold struct {
	context.Context
	stop context.CancelCauseFunc

	// expiry is by the wall clock, which goes on while a machine is suspended.
	expiry atomic.Int64
}

// Err looks at the clock itself, so that a process that has just woken need not wait for a timer to learn the truth.
func (h *hold) Err() error {
	if time.Now().UnixNano() > h.expiry.Load() {
		h.stop(errUnconfirmed)
	}
	return h.Context.Err()
}

// Hold calls publish once the job is confirmed to be this worker's. Unlike the
// rest of the work, publish is also stopped if the server is out of reach for
// nearly as long as a takeover needs.
func (l *Lease) Hold(ctx context.Context, publish func(context.Context) error) error {
	held := &hold{}
	held.Context, held.stop = context.WithCancelCause(ctx)
	var background sync.WaitGroup
	defer background.Wait()
	defer held.stop(nil)
	confirm := func() error {
		err := l.Renew(held.Context)
		if err == nil {
			held.expiry.Store(time.Now().Add((silentBeats + watchedBeats - 1) * l.queue.beat).UnixNano())
		}
		return err
	}
	if err := confirm(); err != nil {
		return err
	}
	background.Go(func() {
		for sleep(held, l.queue.beat) {
			_ = confirm() // the hold then expires
		}
	})
	background.Go(func() {
		for held.Err() == nil {
			sleep(held, l.queue.beat/4)
		}
	})
	err := publish(held)
	if err != nil && held.Err() != nil {
		return context.Cause(held.Context)
	}
	return err
}
