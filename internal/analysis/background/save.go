package background

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/swath/swath/internal/base/floatbytes"
)

// The keys of a follower's records.
const (
	progressKey = "background/progress"
	learntKey   = "background/learnt"
)

// runPixels is how many slots of the ring share a record. A record for each pixel costs a write for every two.
const runPixels = 8

func runKey(first int) string { return fmt.Sprintf("background/pixels/%04d", first) }

// pixelKey is that of a single pixel, which is read but not written.
func pixelKey(slot int) string { return fmt.Sprintf("background/pixel/%04d", slot) }

// Save passes to put the records that have changed since the last call. They are put's to keep.
func (f *Follower) Save(put func(key string, value []byte)) error {
	for written := max(f.savedWritten, f.Written-ringPixels); written < f.Written; written += runPixels - written%runPixels {
		first := written % ringPixels / runPixels * runPixels
		put(runKey(first), floatbytes.View(slices.Concat(f.ring[first:min(first+runPixels, len(f.ring))]...)))
	}
	f.savedWritten = f.Written
	return f.saveLearnt(put)
}

// SaveFinal passes to put all that a complete flight keeps, which leaves out the pixels.
func (f *Follower) SaveFinal(put func(key string, value []byte)) error {
	f.savedLearnt, f.savedWritten = nil, 0
	return f.saveLearnt(put)
}

func (f *Follower) saveLearnt(put func(key string, value []byte)) error {
	if f.savedLearnt != f.learnt {
		text, err := json.Marshal(f.learnt)
		if err != nil {
			return err
		}
		put(learntKey, text)
		f.savedLearnt = f.learnt
	}
	text, err := json.Marshal(&f.progress)
	put(progressKey, text)
	return err
}

// Restore takes a new follower to where the latest of the saved records leave it.
func (f *Follower) Restore(records map[string][]byte) error {
	if records[learntKey] == nil {
		return nil
	}
	bands := len(f.learnt.Noise)
	learnt := new(Learnt)
	if err := errors.Join(json.Unmarshal(records[learntKey], learnt), json.Unmarshal(records[progressKey], &f.progress)); err != nil {
		return fmt.Errorf("the stored background is damaged: %w", err)
	}
	f.learnt, f.savedLearnt = learnt, learnt
	pixel := make([]float32, bands)
	for slot := range ringPixels {
		stored := storedPixel(records, slot, 4*bands)
		if stored == nil {
			break
		}
		copy(floatbytes.View(pixel), stored)
		f.ring.put(slot, pixel)
	}
	if len(f.ring) < ringPixels {
		f.Written = len(f.ring)
	}
	f.savedWritten = f.Written
	return nil
}

// storedPixel returns the bytes of a slot, or nil if the records lack it.
func storedPixel(records map[string][]byte, slot, size int) []byte {
	within := slot % runPixels
	if run := records[runKey(slot-within)]; len(run) >= (within+1)*size {
		return run[within*size:][:size]
	}
	if single := records[pixelKey(slot)]; len(single) == size {
		return single
	}
	return nil
}
