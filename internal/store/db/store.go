package db

import (
	"encoding/binary"
	"errors"
	"sync"
	"sync/atomic"

	bolt "go.etcd.io/bbolt"
)

// FileName is the name of the store in a data folder.
const FileName = "swath.db"

// Format is the version of the layout that this package writes.
const Format = 1

var (
	metaBucket    = []byte("meta")
	sensorsBucket = []byte("sensors")
	outboxBucket  = []byte("outbox")
	flightsBucket = []byte("flights")
	modelsBucket  = []byte("models")
	alertsBucket  = []byte("alerts")
	refitsBucket  = []byte("refits")
	ordersBucket  = []byte("orders")
	repliesBucket = []byte("replies")
	deletedBucket = []byte("deleted")
	linesBucket   = []byte("lines")
	heldBucket    = []byte("held")

	formatKey  = []byte("format")
	replayKey  = []byte("replay")
	flightKey  = []byte("flight")
	planKey    = []byte("plan")
	trackerKey = []byte("tracker")

	lastDeletedKey = []byte("last_deleted")
)

// ErrInUse means that another process has the store open.
var ErrInUse = errors.New("another swath process is using it")

// A Mode says what a store is opened for.
type Mode int

// The modes.
const (
	// ReadOnly needs an existing store, and never changes it.
	ReadOnly Mode = iota

	// Durable creates the store if need be, and syncs every commit.
	Durable

	// Replay creates the store if need be, and leaves syncing to the operating
	// system. It is for results that can be computed again.
	Replay
)

// A Store is an open store. Its methods may be called concurrently.
type Store struct {
	db       *bolt.DB
	unlisted atomic.Bool  // the last commit left out the list of free pages
	resident atomic.Int64 // bytes touched since the pages were last unmapped

	readers   atomic.Int32 // read transactions that are open
	untrimmed atomic.Bool  // pages have been purged since the last Trim
	listing   atomic.Bool  // every commit must save the list of free pages
	trimming  sync.Mutex   // lets one Trim run at a time

	layouts layoutCache
}

// Close releases the store.
func (s *Store) Close() error {
	s.saveFreelist()
	return s.db.Close()
}

// IsReplay reports whether the store holds nothing but a replay's results.
func (s *Store) IsReplay() (replay bool, err error) {
	err = s.view(func(tx *bolt.Tx) error {
		replay = tx.Bucket(metaBucket).Get(replayKey) != nil
		return nil
	})
	return replay, err
}

func numberKey(n int) []byte { return binary.BigEndian.AppendUint64(nil, uint64(n)) }

func keyNumber(key []byte) int { return int(binary.BigEndian.Uint64(key)) }

// Size returns the bytes of the file that are in use.
func (s *Store) Size() (size int64) {
	_ = s.view(func(tx *bolt.Tx) error { // a closed store has no size
		stats := s.db.Stats()
		size = tx.Size() - int64(stats.FreePageN+stats.PendingPageN)*int64(s.db.Info().PageSize)
		return nil
	})
	return size
}
