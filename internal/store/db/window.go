package db

import (
	"iter"

	"github.com/swath/swath/online"
)

// Windows reads parts of one flight's results. It is not safe for concurrent use.
type Windows struct {
	// Checked skips the checksums, which cost as much for a window as for its
	// whole line. It is for lines that have been read before, or will be.
	Checked bool

	store  *Store
	flight FlightKey
}

// Windows returns a reader of a flight's results.
func (s *Store) Windows(flight FlightKey) *Windows {
	return &Windows{store: s, flight: flight}
}

// Read yields the results from a first line to a last, cut to the samples from
// one up to another. Without samples, a result has no Layout.
func (w *Windows) Read(lines, samples [2]int) iter.Seq2[*online.Result, error] {
	decode := func(line int, record []byte) (*online.Result, error) {
		if line > lines[1] {
			return nil, nil
		}
		header, err := w.header(record)
		if err != nil {
			return nil, err
		}
		return header.window(line, record, samples), nil
	}
	return func(yield func(*online.Result, error) bool) {
		for result, err := range scan(w.store, place{w.flight, linesBucket}, lines[0], decode) {
			if err == nil && result == nil {
				return
			}
			if err == nil && samples[0] < samples[1] {
				result.Layout, err = w.store.layout(w.flight, result.ModelVersion)
			}
			if err != nil {
				yield(nil, err)
				return
			}
			if !yield(result, nil) {
				return
			}
		}
	}
}

func (w *Windows) header(record []byte) (header resultHeader, err error) {
	if !w.Checked {
		return decodeResultHeader(record)
	}
	if copy(header.bytes(), record) < resultHeaderSize {
		return header, errBadResult
	}
	return header, nil
}
