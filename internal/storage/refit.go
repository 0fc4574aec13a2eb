package storage

import (
	"iter"

	"github.com/swath/swath/internal/refit"
)

// A Refit records one candidate endmember set and the verdict on it.
type Refit struct {
	Lines   int `json:"after_lines"`             // how many lines the flight had when the fit began
	Version int `json:"model_version,omitempty"` // what the candidate became, if it was accepted
	refit.Candidate
}

// PutRefit stores a flight's verdicts in order, counted from 1.
func (b *Batch) PutRefit(flight FlightKey, number int, r *Refit) {
	putJSON(b, place{flight, refitsBucket}, numberKey(number), r)
}

// Refits yields a flight's verdicts in order, after skipping some.
func (s *Store) Refits(flight FlightKey, skip int) iter.Seq2[*Refit, error] {
	return scan(s, place{flight, refitsBucket}, skip+1, decodeJSON[Refit])
}

// learningBucket keeps the buffer's megabytes apart. Beside the flight's other
// keys they would be rewritten with every change to a neighbour.
var learningBucket = []byte("learning")

// PutBuffer stores the pixels that a flight's refits draw on. Nil deletes them.
func (b *Batch) PutBuffer(flight FlightKey, buffer *refit.Buffer) {
	var data []byte
	var err error
	if buffer != nil {
		data, err = buffer.MarshalBinary()
	}
	b.put(place{flight, learningBucket}, bufferKey, data, err)
}

// LoadBuffer fills a buffer with a flight's stored pixels.
func (s *Store) LoadBuffer(flight FlightKey, into *refit.Buffer) error {
	_, err := get(s, place{flight, learningBucket}, bufferKey, func(_ int, data []byte) (struct{}, error) {
		return struct{}{}, into.UnmarshalBinary(data)
	})
	return err
}
