package db

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	bolt "go.etcd.io/bbolt"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/analysis/alerting"
	"github.com/swath/swath/internal/base/floatbytes"
	"github.com/swath/swath/online"
	"github.com/swath/swath/online/alert"
)

// A Batch gathers changes for one commit. Each is encoded when it is added, so
// the caller stays free to change what it passed, and a commit that failed can
// be tried again. The zero value is an empty batch.
type Batch struct {
	changes []change
	records [][]byte // the values that are results
	size    int
	err     error // the first failure to encode
}

// A change puts a value, or deletes the key if the value is nil. With neither,
// it deletes a bucket within a flight.
type change struct {
	place
	key, value []byte // a nil key is the bucket's next sequence number
}

// A place is a top-level bucket if flight is 0, and otherwise the flight's own
// bucket or a named one within it.
type place struct {
	flight FlightKey
	bucket []byte
}

// Size returns about how many bytes the batch will write.
func (b *Batch) Size() int { return b.size }

// Empty reports whether the batch holds no change.
func (b *Batch) Empty() bool { return len(b.changes) == 0 && b.err == nil }

func (b *Batch) put(at place, key, value []byte, err error) {
	if err != nil && b.err == nil {
		b.err = err
	}
	b.changes = append(b.changes, change{at, key, value})
	b.size += len(value)
}

func putJSON[T any](b *Batch, at place, key []byte, value *T) {
	text, err := json.Marshal(value)
	b.put(at, key, text, err)
}

// PutSensor stores what a camera last said about itself.
func (b *Batch) PutSensor(id string, sensor *ingest.Sensor) {
	putJSON(b, place{bucket: sensorsBucket}, []byte(id), sensor)
}

// PutFlight stores a flight's record, and the state of its alert patches.
func (b *Batch) PutFlight(flight *Flight, tracker *alerting.Tracker) {
	putJSON(b, place{flight: flight.Key}, flightKey, flight)
	putJSON(b, place{flight: flight.Key}, trackerKey, tracker)
}

// PutPlan stores how a flight's lines are calibrated.
func (b *Batch) PutPlan(flight FlightKey, plan *calib.Plan) {
	text, err := json.Marshal(plan)
	b.putApart(place{flight: flight}, planKey, text, err)
}

// PutModel stores a model version.
func (b *Batch) PutModel(flight FlightKey, model *online.Model) {
	putJSON(b, place{flight, modelsBucket}, numberKey(model.Version), model)
}

// PutResult stores a line's result, with the Digest of the line.
func (b *Batch) PutResult(flight FlightKey, result *online.Result, digest uint32) {
	record := encodeResult(result, digest)
	b.put(place{flight, linesBucket}, numberKey(result.Line), record, nil)
	b.records = append(b.records, record)
}

// Recycle lets later batches use the memory of one that will not be committed again.
func (b *Batch) Recycle() {
	for _, record := range b.records {
		spareRecords.Put(record)
	}
	b.changes = nil
	b.records = nil
}

// PutAlert stores a flight's alerts in order, counted from 1. The number makes
// it safe to repeat a commit whose last sync failed, which may have taken effect.
func (b *Batch) PutAlert(flight FlightKey, number int, a *alert.Alert) {
	putJSON(b, place{flight, alertsBucket}, numberKey(number), &storedAlert{a, floatbytes.View(a.Measured), a.Corners})
}

// Hold stores a raw line that cannot be processed yet.
func (b *Batch) Hold(flight FlightKey, line *ingest.Line) {
	frame, err := ingest.AppendFrame(nil, line)
	b.put(place{flight, heldBucket}, numberKey(line.Number), frame, err)
}

// Release deletes a held line.
func (b *Batch) Release(flight FlightKey, line int) {
	b.put(place{flight, heldBucket}, numberKey(line), nil, nil)
}

// Commit writes batches in one transaction, in order.
func (s *Store) Commit(batches ...*Batch) error {
	err := s.update(func(tx *bolt.Tx) error {
		for _, b := range batches {
			if b.err != nil {
				return b.err
			}
			s.touched(tx, b.size)
			for _, c := range b.changes {
				if err := c.apply(tx); err != nil {
					return err
				}
			}
		}
		// A replay's store that a daemon has written to must not be replaced by the next replay.
		if meta := tx.Bucket(metaBucket); !s.db.NoSync && meta.Get(replayKey) != nil {
			return meta.Delete(replayKey)
		}
		return nil
	})
	if err != nil {
		return fmt.Errorf("store %s: %w", s.db.Path(), err)
	}
	return nil
}

func (c change) apply(tx *bolt.Tx) error {
	bucket, err := c.create(tx)
	if err != nil {
		return err
	}
	if c.value == nil && c.key == nil {
		return place{flight: c.flight}.find(tx).DeleteBucket(c.bucket)
	}
	if c.value == nil {
		return bucket.Delete(c.key)
	}
	bucket.FillPercent = 1 // keys mostly arrive in order
	if c.key != nil {
		return bucket.Put(c.key, c.value)
	}
	sequence, err := bucket.NextSequence()
	if err == nil && sequence > keptReplies && bytes.Equal(c.bucket, repliesBucket) {
		err = bucket.Delete(numberKey(int(sequence - keptReplies)))
	}
	return errors.Join(err, bucket.Put(numberKey(int(sequence)), c.value))
}

func (p place) create(tx *bolt.Tx) (*bolt.Bucket, error) {
	if p.flight == 0 {
		return tx.CreateBucketIfNotExists(p.bucket)
	}
	flight, err := tx.Bucket(flightsBucket).CreateBucketIfNotExists(numberKey(int(p.flight)))
	if err != nil || p.bucket == nil {
		return flight, err
	}
	return flight.CreateBucketIfNotExists(p.bucket)
}

// find returns nil for a bucket that nothing has been put in.
func (p place) find(tx *bolt.Tx) *bolt.Bucket {
	if p.flight == 0 {
		return tx.Bucket(p.bucket)
	}
	flight := tx.Bucket(flightsBucket).Bucket(numberKey(int(p.flight)))
	if flight == nil || p.bucket == nil {
		return flight
	}
	return flight.Bucket(p.bucket)
}
