package db

import (
	"bytes"
	"cmp"

	bolt "go.etcd.io/bbolt"

	"github.com/swath/swath/internal/analysis/chain"
	"github.com/swath/swath/online"
)

// Identity returns what a flight's alerts say about it.
func (f *Flight) Identity() chain.Identity {
	return chain.Identity{Sensor: f.Sensor, Flight: f.ID, Samples: f.Shape.Samples, FOV: f.FOV}
}

// Chain builds the tables of a flight that has a model, to carry on after its last stored line.
func (s *Store) Chain(f *Flight) (*chain.Chain, error) {
	plan, err := s.Plan(f.Key)
	if err != nil {
		return nil, err
	}
	model, err := s.Model(f.Key, f.ModelVersion)
	if err != nil {
		return nil, err
	}
	processor, err := online.New(plan, *model)
	if err != nil {
		return nil, err
	}
	c := chain.New(f.Identity(), plan, processor)
	if f.Models != f.ModelVersion {
		if model, err = s.Model(f.Key, f.Models); err != nil {
			return nil, err
		}
		c.Recall(model)
	}
	if c.Tracker, err = s.Tracker(f.Key); err != nil {
		return nil, err
	}
	records, err := s.chainRecords(f.Key)
	if err != nil {
		return nil, err
	}
	return c, c.Restore(records)
}

var stateBucket = []byte("state")

// PutChain stores what has changed in a chain's running state. Of a complete flight, little is kept.
func (b *Batch) PutChain(flight FlightKey, c *chain.Chain, complete bool) {
	at := place{flight, stateBucket}
	save := c.Save
	if complete {
		b.put(at, nil, nil, nil)
		save = c.SaveFinal
	}
	err := save(func(key string, value []byte) { b.putApart(at, []byte(key), value, nil) })
	b.err = cmp.Or(b.err, err)
}

func (s *Store) chainRecords(flight FlightKey) (map[string][]byte, error) {
	records := map[string][]byte{}
	err := s.view(func(tx *bolt.Tx) error {
		bucket := place{flight, stateBucket}.find(tx)
		if bucket == nil {
			return nil
		}
		return bucket.ForEach(func(key, value []byte) error {
			records[string(key)] = bytes.Clone(value)
			return nil
		})
	})
	return records, err
}
