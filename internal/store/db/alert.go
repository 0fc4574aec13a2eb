package db

import (
	"bytes"
	"encoding/json"
	"iter"
	"slices"

	"github.com/swath/swath/internal/base/floatbytes"
	"github.com/swath/swath/online/alert"
)

// A storedAlert is an alert with the float32 values of its Measured, and its Corners.
type storedAlert struct {
	*alert.Alert
	Peak32 []byte       `json:"measured,omitempty"`
	Places [][2]float32 `json:"corners,omitempty"`
}

// FindAlert returns the alert that has an id, with its Measured if that was stored.
func (s *Store) FindAlert(flight FlightKey, id string) (*alert.Alert, error) {
	quoted, err := json.Marshal(id)
	if err != nil {
		return nil, err
	}
	decodeLikely := func(number int, text []byte) (*storedAlert, error) {
		if !bytes.Contains(text, quoted) {
			return nil, nil
		}
		return decodeJSON[storedAlert](number, text)
	}
	for stored, err := range scan(s, place{flight, alertsBucket}, 1, decodeLikely) {
		if err != nil {
			return nil, err
		}
		if stored != nil && stored.Alert != nil && stored.ID == id {
			stored.Measured = make([]float32, len(stored.Peak32)/4)
			copy(floatbytes.View(stored.Measured), stored.Peak32)
			return stored.Alert, nil
		}
	}
	return nil, ErrNotFound
}

// AlertsWithCorners yields a flight's alerts in order, with their Corners.
func (s *Store) AlertsWithCorners(flight FlightKey) iter.Seq2[*alert.Alert, error] {
	return scan(s, place{flight, alertsBucket}, 1, func(_ int, text []byte) (*alert.Alert, error) {
		stored := storedAlert{Alert: &alert.Alert{}}
		err := json.Unmarshal(text, &stored)
		stored.Corners = stored.Places
		return stored.Alert, err
	})
}

// upTo cuts a stored alert's JSON before the first of some fields that it has. Each is given
// with the first character of its value, so that neither a text nor a material's name matches.
func upTo(text []byte, fields ...string) []byte {
	text = bytes.TrimSuffix(text, []byte("}"))
	for _, field := range fields {
		text, _, _ = bytes.Cut(text, []byte(","+field))
	}
	return slices.Concat(text, []byte("}"))
}

// AlertTexts yields a flight's alerts as JSON, in the form of the release that stored them.
func (s *Store) AlertTexts(flight FlightKey) iter.Seq2[[]byte, error] {
	return scan(s, place{flight, alertsBucket}, 1, func(_ int, text []byte) ([]byte, error) {
		return upTo(text, `"measured":"`, `"corners":[`), nil
	})
}

// PlacedAlerts yields the alerts that have a position or an outline, without their spectra, which are slow to decode.
func (s *Store) PlacedAlerts(flight FlightKey) iter.Seq2[*alert.Alert, error] {
	decodePlaced := func(number int, text []byte) (*alert.Alert, error) {
		if !bytes.Contains(text, []byte(`"position":`)) && !bytes.Contains(text, []byte(`"outline":`)) {
			return nil, nil
		}
		return decodeJSON[alert.Alert](number, upTo(text, `"spectrum":{`, `"measured":"`, `"corners":[`))
	}
	return func(yield func(*alert.Alert, error) bool) {
		for a, err := range scan(s, place{flight, alertsBucket}, 1, decodePlaced) {
			if (a != nil || err != nil) && !yield(a, err) {
				return
			}
		}
	}
}
