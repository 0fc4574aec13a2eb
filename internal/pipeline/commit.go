package pipeline

import (
	"cmp"
	"slices"
	"time"

	"github.com/swath/swath/internal/store/db"
	"github.com/swath/swath/internal/store/recorder"
)

// A commit costs two syncs and rewrites the flight's running state, so live lines
// are gathered until one of these is reached.
const (
	// commitAcks is half of Mosquitto's default window, so that the broker
	// can send the next lines while these are being synced.
	commitAcks = 10

	// longestWait leaves half of 100 ms for processing and syncing.
	longestWait = 50 * time.Millisecond

	// longestPause spares a slow camera, or a broker with a small window, a wait for nothing.
	longestPause = 15 * time.Millisecond
)

// A commitBatch is what the pipeline hands to the writer: changes that leave the
// store consistent, and what is owed once they are on disk.
type commitBatch struct {
	number  int64 // counts from 1
	changes db.Batch
	raw     []recorder.Change
	acks    []pendingAck
	reports []Status
	onDisk  func(*commitBatch) // runs on the writer's goroutine

	flights []*flight     // those that changed; only the pipeline's goroutine reads them
	flushed chan struct{} // if set, someone waits for the commit
}

// A pendingAck is owed for one input.
type pendingAck struct {
	sensor  string
	line    bool
	arrived time.Time
	stamped time.Time // by the camera; zero if it gave no time
	ack     func()
}

func ackFor(input Input) pendingAck {
	r := pendingAck{sensor: input.Sensor, arrived: input.Arrived, ack: input.Ack}
	if input.Line != nil {
		r.line, r.stamped = true, input.Line.Time
	}
	return r
}

func (b *commitBatch) touches(f *flight) bool { return slices.Contains(b.flights, f) }

func (b *commitBatch) touch(f *flight) {
	if !b.touches(f) {
		b.flights = append(b.flights, f)
	}
}

// deadline returns when a live batch stops waiting for more inputs.
func (b *commitBatch) deadline() time.Time {
	if len(b.acks) == 0 {
		return time.Time{}
	}
	oldest := b.acks[0].arrived.Add(longestWait)
	newest := b.acks[len(b.acks)-1].arrived.Add(longestPause)
	if newest.Before(oldest) {
		return newest
	}
	return oldest
}

// full reports that enough has been gathered to be worth a commit.
func (p *Pipeline) full() bool {
	return p.queue.pixels >= p.batchPixels() || p.pending.changes.Size() >= commitBytes ||
		p.Live && len(p.pending.acks) >= commitAcks
}

// commitPending processes what is queued, and commits all that is pending.
func (p *Pipeline) commitPending() error {
	p.process()
	return p.commit(p.acknowledge)
}

// commit hands the pending batch to the writer, which calls onDisk once it is.
func (p *Pipeline) commit(onDisk func(*commitBatch)) error {
	b := p.pending
	for _, f := range b.flights {
		b.changes.PutFlight(f.Flight, f.tracker())
		if complete := f.finished() && (f.LastSeen || !p.Live); f.chain != nil && (p.Live || complete) {
			b.changes.PutChain(f.Key, f.chain, complete)
		}
		if p.Recorder != nil {
			b.raw = append(b.raw, f.takeUnrecorded())
		}
		if f == f.sensor.current {
			b.reports = append(b.reports, f.sensor.report())
		}
	}
	if b.changes.Empty() && len(b.acks) == 0 && b.flushed == nil {
		return nil
	}
	b.onDisk = onDisk
	p.pending = &commitBatch{number: b.number + 1}
	for _, f := range b.flights {
		p.lastBatch[f.Key] = b.number
	}
	return p.awaitWriter(p.writer.batches, b, nil)
}

// awaitWriter returns once a batch has gone into a queue, or done is closed;
// either channel may be nil. Waiting for the writer bounds the results in memory.
func (p *Pipeline) awaitWriter(queue chan<- *commitBatch, b *commitBatch, done <-chan struct{}) error {
	for {
		select {
		case queue <- b:
			return nil
		case <-done:
			return nil
		case request := <-p.deleteRequests: // it may be what makes room
			request.answer <- p.forget(request.key)
		case <-p.pings:
		case <-p.writer.failed:
			return p.writer.err
		}
	}
}

// takeUnrecorded returns what the recorder has yet to learn. A recording keeps
// the info that its flight was processed with, whatever the camera says later.
func (f *flight) takeUnrecorded() recorder.Change {
	change := recorder.Change{
		Flight: *f.Flight, Count: f.Received.Count(), Lines: f.unrecorded,
		Info: cmp.Or(f.info, f.Info, f.sensor.info), KeepInfo: f.info == nil && f.ModelVersion > 0,
	}
	f.unrecorded = nil
	return change
}

// flush waits until all that the pipeline has taken in can be read from the store.
func (p *Pipeline) flush() error {
	flushed := make(chan struct{})
	p.pending.flushed = flushed
	if err := p.commitPending(); err != nil {
		return err
	}
	return p.awaitWriter(nil, nil, flushed)
}

// acknowledge publishes the statuses of a batch that is on disk, and then acknowledges its inputs in order.
func (p *Pipeline) acknowledge(b *commitBatch) {
	p.statuses.post(b.reports...)
	p.statuses.countStored(b.acks, time.Now())
	for _, pending := range b.acks {
		if pending.line && p.Lag != nil {
			p.Lag(time.Since(pending.arrived))
		}
		if pending.ack != nil {
			pending.ack()
		}
	}
	if b.flushed != nil {
		close(b.flushed)
	}
	if p.Committed != nil {
		p.Committed()
	}
}
