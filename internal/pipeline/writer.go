package pipeline

import (
	"cmp"
	"sync/atomic"
	"time"

	"github.com/swath/swath/internal/store/db"
	"github.com/swath/swath/internal/store/recorder"
)

// The writer joins batches up to commitBytes. In a replay it waits up to commitDelay for them.
const (
	commitBytes = 4 << 20
	commitDelay = 20 * time.Millisecond
)

// A writer commits batches in order, on a goroutine of its own.
type writer struct {
	store    *db.Store
	recorder *recorder.Recorder // nil unless raw lines are kept
	live     bool
	room     func(stored, recorded int64) error // may be nil
	persist  func(group []*commitBatch, commit func() error) error
	batches  chan *commitBatch
	written  atomic.Int64 // the number of the last batch on disk

	failed chan struct{} // closed after err is set
	err    error
	done   chan struct{}
}

func (p *Pipeline) startWriter() *writer {
	w := &writer{
		store: p.Store, recorder: p.Recorder, live: p.Live, room: p.Room, persist: p.persist,
		batches: make(chan *commitBatch, 16), failed: make(chan struct{}), done: make(chan struct{}),
	}
	go func() {
		defer close(w.done)
		if w.err = w.run(); w.err != nil {
			close(w.failed)
		}
	}()
	return w
}

// close returns once everything sent is committed.
func (w *writer) close() error {
	close(w.batches)
	<-w.done
	if w.recorder != nil {
		return cmp.Or(w.err, w.recorder.Close())
	}
	return w.err
}

func (w *writer) run() error {
	for first := range w.batches {
		group := w.gather(first)
		recorded := false
		err := w.persist(group, func() error {
			// Raw lines go first: once the store has a line, it is never taken again.
			if !recorded {
				if err := w.checkRoom(group); err != nil {
					return err
				}
				if err := w.record(group); err != nil {
					return err
				}
			}
			recorded = true
			return w.commit(group)
		})
		if err != nil {
			return err
		}
		if w.recorder != nil {
			w.recorder.Stored()
		}
		w.written.Store(group[len(group)-1].number)
		for _, b := range group {
			b.changes.Recycle()
			b.onDisk(b)
		}
	}
	return nil
}

func (w *writer) checkRoom(group []*commitBatch) error {
	var stored, recorded int64
	for _, b := range group {
		stored += int64(b.changes.Size())
		for _, change := range b.raw {
			recorded += int64(len(change.Lines) * change.Flight.Shape.Bytes())
		}
	}
	if w.room == nil || stored+recorded == 0 {
		return nil
	}
	return w.room(stored, recorded)
}

func (w *writer) commit(group []*commitBatch) error {
	var batches []*db.Batch
	for _, b := range group {
		if !b.changes.Empty() {
			batches = append(batches, &b.changes)
		}
	}
	if len(batches) == 0 {
		return nil
	}
	return w.store.Commit(batches...)
}

func (w *writer) record(group []*commitBatch) error {
	if w.recorder == nil {
		return nil
	}
	var changes []recorder.Change
	for _, b := range group {
		changes = append(changes, b.raw...)
	}
	return w.recorder.Commit(changes)
}

func (w *writer) gather(b *commitBatch) (group []*commitBatch) {
	deadline := time.NewTimer(commitDelay)
	defer deadline.Stop()
	size := 0
	for b != nil {
		group = append(group, b)
		size += b.changes.Size()
		if size >= commitBytes || b.flushed != nil || w.live && len(w.batches) == 0 {
			break
		}
		select {
		case b = <-w.batches:
		case <-deadline.C:
			b = nil
		}
	}
	return group
}
