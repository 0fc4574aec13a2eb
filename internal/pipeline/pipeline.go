package pipeline

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/swath/swath/internal/base/mapped"
	"github.com/swath/swath/internal/mqtt/wire"
	"github.com/swath/swath/internal/store/db"
)

// A Pipeline processes the flights of any number of sensors.
type Pipeline struct {
	Options
	sensors  map[string]*sensor
	lastKey  db.FlightKey
	queue    queue
	pending  *commitBatch
	writer   *writer
	due      *time.Timer // wakes the loop when the pending batch has waited long enough
	stall    stall
	statuses *statusCache

	pings          chan struct{}
	deleteRequests chan deleteRequest
	lastBatch      map[db.FlightKey]int64 // the number of each flight's last batch
	routing        string                 // the camera's flight id of the line in hand, if any

	replies   []wire.Reply  // the latest
	refitting *runningRefit // nil if there is none

	// Background work sends what is to be done with its outcome.
	outcomes   chan func() error
	background sync.WaitGroup
	stopping   context.Context
}

// New returns a pipeline that carries on from what the store holds.
func New(options Options) (*Pipeline, error) {
	p := &Pipeline{
		Options:        options,
		sensors:        map[string]*sensor{},
		pending:        &commitBatch{number: 1},
		pings:          make(chan struct{}),
		deleteRequests: make(chan deleteRequest),
		lastBatch:      map[db.FlightKey]int64{},
		statuses:       newStatusCache(),
		outcomes:       make(chan func() error),
	}
	return p, errors.Join(p.restore(), p.restoreReplies())
}

// tickInterval is how often the pipeline looks for waits that have run out.
const tickInterval = 100 * time.Millisecond

// Run processes inputs until their channel is closed or ctx is done. Whatever
// it has taken from the channel by then is committed and acknowledged; flights
// stay open, to be resumed.
func (p *Pipeline) Run(ctx context.Context, inputs <-chan Input) error {
	var stop context.CancelFunc
	p.stopping, stop = context.WithCancel(ctx)
	p.writer = p.startWriter()
	err := mapped.Guard(func() error { return p.loop(ctx, inputs) })
	stop()
	p.background.Wait()
	if err == nil {
		err = mapped.Guard(p.commitPending)
	}
	if writeErr := p.writer.close(); !errors.Is(err, writeErr) {
		err = errors.Join(err, writeErr)
	}
	return err
}

func (p *Pipeline) loop(ctx context.Context, inputs <-chan Input) error {
	ticker := time.NewTicker(tickInterval)
	defer ticker.Stop()
	p.due = time.NewTimer(0)
	defer p.due.Stop()
	for {
		var input *Input
		var err error
		select {
		case <-ctx.Done():
			return nil
		case next, more := <-inputs:
			if !more {
				return nil
			}
			input = &next
		case apply := <-p.outcomes:
			err = apply()
		case request := <-p.deleteRequests:
			request.answer <- p.forget(request.key)
		case <-p.pings:
		case <-p.due.C:
		case now := <-ticker.C:
			err = p.tick(now, len(inputs) == 0 && !p.stall.within(p.Idle))
		case <-p.writer.failed:
			err = p.writer.err
		}
		if err == nil {
			err = p.step(input, inputs)
		}
		if err != nil {
			return err
		}
	}
}

// step takes an input, if there is one, through the pipeline. Lines are processed
// and committed together, once they fill a batch or, if live, have waited long enough.
func (p *Pipeline) step(input *Input, waiting <-chan Input) error {
	if input != nil {
		if err := p.route(*input); err != nil {
			return err
		}
	}
	if p.full() {
		// Nothing waits for a replay's commits, and each encodes the flight's whole state.
		if p.process(); !p.Live && p.pending.changes.Size() < commitBytes/2 {
			return nil
		}
		return p.commitPending()
	}
	if !p.Live || len(waiting) > 0 {
		return nil
	}
	if wait := time.Until(p.pending.deadline()); wait > 0 && !p.queue.nearsLearning() {
		p.due.Reset(wait)
		return nil
	}
	return p.commitPending()
}

// tick ends silent flights, and starts those that have waited long enough for
// their camera's info. A flight is not silent while inputs are waiting.
func (p *Pipeline) tick(now time.Time, caughtUp bool) error {
	if !p.Live {
		return nil
	}
	p.yieldIfBehind()
	for _, s := range p.sensors {
		for _, f := range s.active() {
			if p.timedOut(f, now) && caughtUp {
				p.end(f)
			}
			if err := p.startIfReady(f); err != nil {
				return err
			}
			p.retireIfDone(f)
		}
	}
	return nil
}

// inBackground runs work and then, between two lines, the function that it returns.
func (p *Pipeline) inBackground(work func(context.Context) func() error) error {
	if !p.Live {
		return work(p.stopping)()
	}
	p.background.Go(func() {
		select {
		case p.outcomes <- work(p.stopping):
		case <-p.stopping.Done():
		}
	})
	return nil
}
