package db

import (
	"cmp"
	"fmt"
	"sync"

	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/online"
)

// keptLayouts bounds a layoutCache.
const keptLayouts = 256

// A layoutCache keeps the layouts of model versions, which never change and are
// slow to read. It is safe for concurrent use.
type layoutCache struct {
	mu    sync.Mutex // guards known
	known map[modelKey]*planes.Layout
}

type modelKey struct {
	flight  FlightKey
	version int
}

// layout returns the names of a model version's planes, without decoding its spectra.
func (s *Store) layout(flight FlightKey, version int) (*planes.Layout, error) {
	cache, key := &s.layouts, modelKey{flight, version}
	cache.mu.Lock()
	defer cache.mu.Unlock()
	if layout := cache.known[key]; layout != nil {
		return layout, nil
	}
	type named struct {
		Layout   *planes.Layout  `json:"planes"`
		Settings online.Settings `json:"settings"`
	}
	model, err := get(s, place{flight, modelsBucket}, numberKey(version), decodeJSON[named])
	if err != nil {
		return nil, fmt.Errorf("model version %d: %w", version, err)
	}
	if cache.known == nil || len(cache.known) == keptLayouts {
		cache.known = map[modelKey]*planes.Layout{}
	}
	cache.known[key] = cmp.Or(model.Layout, planes.Original(model.Settings.Method))
	return cache.known[key], nil
}
