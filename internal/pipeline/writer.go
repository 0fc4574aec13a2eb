package pipeline

import (
	"cmp"
	"time"

	"github.com/swath/swath/internal/recording/recorder"
	"github.com/swath/swath/storage"
)

// A commit costs two syncs and rewrites several pages, so the writer gathers
// shipments until one of these is reached.
const (
	commitBytes = 4 << 20

	// commitReceipts is half of Mosquitto's default window, so that the broker
	// can send the next lines while these are being synced.
	commitReceipts = 10

	commitDelay = 20 * time.Millisecond
)

// A writer commits shipments in order, on a goroutine of its own.
type writer struct {
	store     *storage.Store
	recorder  *recorder.Recorder // nil unless raw lines are kept
	live      bool
	committed func([]*shipment)
	shipments chan *shipment

	failed chan struct{} // closed after err is set
	err    error
	done   chan struct{}
}

func startWriter(store *storage.Store, raw *recorder.Recorder, live bool, committed func([]*shipment)) *writer {
	w := &writer{
		store: store, recorder: raw, live: live, committed: committed,
		shipments: make(chan *shipment, 16), failed: make(chan struct{}), done: make(chan struct{}),
	}
	go func() {
		defer close(w.done)
		if w.err = w.run(); w.err != nil {
			close(w.failed)
		}
	}()
	return w
}

// send blocks while the writer is behind, which bounds the results in memory.
func (w *writer) send(s *shipment) error {
	select {
	case w.shipments <- s:
		return nil
	case <-w.failed:
		return w.err
	}
}

// close returns once everything sent is committed.
func (w *writer) close() error {
	close(w.shipments)
	<-w.done
	if w.recorder != nil {
		return cmp.Or(w.err, w.recorder.Close())
	}
	return w.err
}

func (w *writer) run() error {
	for first := range w.shipments {
		group := w.gather(first)
		// Raw lines go first: once the store has a line, it is never taken again.
		if err := w.record(group); err != nil {
			return err
		}
		var batches []*storage.Batch
		for _, s := range group {
			if !s.batch.Empty() {
				batches = append(batches, &s.batch)
			}
		}
		if len(batches) > 0 {
			if err := w.store.Commit(batches...); err != nil {
				return err
			}
		}
		w.committed(group)
	}
	return nil
}

func (w *writer) record(group []*shipment) error {
	if w.recorder == nil {
		return nil
	}
	var changes []recorder.Change
	for _, s := range group {
		changes = append(changes, s.raw...)
	}
	return w.recorder.Commit(changes)
}

func (w *writer) gather(s *shipment) (group []*shipment) {
	deadline := time.NewTimer(commitDelay)
	defer deadline.Stop()
	var size, receipts int
	for s != nil {
		group = append(group, s)
		size, receipts = size+s.batch.Size(), receipts+len(s.receipts)
		if size >= commitBytes || s.settled != nil || w.live && receipts >= commitReceipts && len(w.shipments) == 0 {
			break
		}
		select {
		case s = <-w.shipments:
		case <-deadline.C:
			s = nil
		}
	}
	return group
}
