package storage

import (
	"cmp"
	"sync"
	"time"

	bolt "go.etcd.io/bbolt"
)

const flushInterval = 100 * time.Millisecond

// A flusher syncs a replay's store in the background, so that Close has little left to wait for.
type flusher struct {
	busy sync.Mutex // held during a sync; guards last and err
	last time.Time
	err  error // the kernel reports a failed write only once
}

func (f *flusher) start(db *bolt.DB) {
	if !f.busy.TryLock() {
		return
	}
	go func() {
		defer f.busy.Unlock()
		if time.Since(f.last) > flushInterval {
			f.err, f.last = cmp.Or(f.err, db.Sync()), time.Now()
		}
	}()
}

func (f *flusher) finish(db *bolt.DB) error {
	f.busy.Lock()
	defer f.busy.Unlock()
	return cmp.Or(f.err, db.Sync())
}
