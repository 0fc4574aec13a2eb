package db

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"math"

	bolt "go.etcd.io/bbolt"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/analysis/alerting"
	"github.com/swath/swath/online"
	"github.com/swath/swath/online/alert"
)

// ErrNotFound means that the store does not hold what was asked for.
var ErrNotFound = errors.New("not in the store")

// Flights returns every flight, oldest first.
func (s *Store) Flights() (flights []*Flight, err error) {
	err = s.view(func(tx *bolt.Tx) error {
		return eachFlight(tx, func(flight *Flight) error { flights = append(flights, flight); return nil })
	})
	return flights, err
}

func eachFlight(tx *bolt.Tx, visit func(*Flight) error) error {
	all, deleted := tx.Bucket(flightsBucket), tx.Bucket(deletedBucket)
	return all.ForEachBucket(func(key []byte) error {
		if deleted != nil && deleted.Get(key) != nil {
			return nil
		}
		flight, err := decodeJSON[Flight](0, all.Bucket(key).Get(flightKey))
		if err != nil || int(flight.Key) != keyNumber(key) {
			return fmt.Errorf("the record of flight %d is garbled", keyNumber(key))
		}
		return visit(flight)
	})
}

// Flight returns one flight.
func (s *Store) Flight(key FlightKey) (*Flight, error) {
	return get(s, place{flight: key}, flightKey, decodeJSON[Flight])
}

// Sensor returns what a camera last said about itself.
func (s *Store) Sensor(id string) (*ingest.Sensor, error) {
	return get(s, place{bucket: sensorsBucket}, []byte(id), decodeJSON[ingest.Sensor])
}

// Plan returns how a flight's lines are calibrated.
func (s *Store) Plan(flight FlightKey) (*calib.Plan, error) {
	return get(s, place{flight: flight}, planKey, decodeJSON[calib.Plan])
}

// Tracker returns the state of a flight's alert patches.
func (s *Store) Tracker(flight FlightKey) (*alerting.Tracker, error) {
	return get(s, place{flight: flight}, trackerKey, decodeJSON[alerting.Tracker])
}

// Model returns one model version.
func (s *Store) Model(flight FlightKey, version int) (*online.Model, error) {
	return get(s, place{flight, modelsBucket}, numberKey(version), decodeJSON[online.Model])
}

// Results yields a flight's results in order, from a line on.
func (s *Store) Results(flight FlightKey, from int) iter.Seq2[*online.Result, error] {
	return s.Windows(flight).Read([2]int{from, math.MaxInt}, [2]int{0, math.MaxInt})
}

// Alerts yields a flight's alerts in the order they were raised, after skipping some.
func (s *Store) Alerts(flight FlightKey, skip int) iter.Seq2[*alert.Alert, error] {
	return scan(s, place{flight, alertsBucket}, skip+1, decodeJSON[alert.Alert])
}

// Held yields, in order, a flight's raw lines that wait for a model, from a line on.
func (s *Store) Held(flight FlightKey, from int) iter.Seq2[*ingest.Line, error] {
	return scan(s, place{flight, heldBucket}, from, decodeHeld)
}

// StoredDigest returns the Digest of a line that is stored, as a result or raw.
func (s *Store) StoredDigest(flight FlightKey, line int) (uint32, error) {
	held, err := get(s, place{flight, heldBucket}, numberKey(line), decodeHeld)
	if err == nil {
		return Digest(held), nil
	}
	return get(s, place{flight, linesBucket}, numberKey(line), func(_ int, record []byte) (uint32, error) {
		header, err := decodeResultHeader(record)
		return header.Digest, err
	})
}

// A decoder gets a value that is valid only in its transaction, and the number of its key.
type decoder[T any] func(number int, value []byte) (T, error)

func decodeJSON[T any](_ int, text []byte) (*T, error) {
	value := new(T)
	return value, json.Unmarshal(text, value)
}

func decodeHeld(_ int, frame []byte) (*ingest.Line, error) {
	line, _, err := ingest.DecodeFrame(bytes.Clone(frame))
	return line, err
}

func get[T any](s *Store, at place, key []byte, decode decoder[T]) (value T, err error) {
	err = s.view(func(tx *bolt.Tx) error {
		bucket := at.find(tx)
		if bucket == nil || bucket.Get(key) == nil || isDeleted(tx, at.flight) {
			return ErrNotFound
		}
		value, err = decode(0, bucket.Get(key))
		return err
	})
	return value, err
}

// pageBytes bounds what one read transaction copies.
const pageBytes = 1 << 20

// scan yields a bucket's values from a number on. No transaction is open while
// the caller has a value, so the caller may take its time or commit.
func scan[T any](s *Store, at place, from int, decode decoder[T]) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for {
			page, next, err := readPage(s, at, from, decode)
			for _, value := range page {
				if !yield(value, nil) {
					return
				}
			}
			if err != nil {
				yield(*new(T), err)
			}
			if err != nil || len(page) == 0 {
				return
			}
			from = next
		}
	}
}

func readPage[T any](s *Store, at place, from int, decode decoder[T]) (page []T, next int, err error) {
	err = s.view(func(tx *bolt.Tx) error {
		if isDeleted(tx, at.flight) {
			return fmt.Errorf("the flight has been deleted, and is %w", ErrNotFound)
		}
		bucket := at.find(tx)
		if bucket == nil {
			return nil
		}
		cursor, size := bucket.Cursor(), 0
		for key, stored := cursor.Seek(numberKey(from)); key != nil && size < pageBytes; key, stored = cursor.Next() {
			value, err := decode(keyNumber(key), stored)
			if err != nil {
				return fmt.Errorf("store %s: %s %d: %w", s.db.Path(), at.bucket, keyNumber(key), err)
			}
			page, next, size = append(page, value), keyNumber(key)+1, size+len(stored)
		}
		s.touched(tx, size)
		return nil
	})
	return page, next, err
}
