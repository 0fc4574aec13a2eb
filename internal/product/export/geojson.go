package export

import (
	"encoding/json"
	"io"
	"os"

	"github.com/swath/swath/online/alert"
)

// A feature is an alert as a GeoJSON point (RFC 7946).
type feature struct {
	Type       string      `json:"type"`
	Geometry   point       `json:"geometry"`
	Properties pointFields `json:"properties"`
}

type pointFields struct {
	*alert.Alert
	reviewFields
}

type point struct {
	Type        string     `json:"type"`
	Coordinates [2]float64 `json:"coordinates"` // longitude first
}

// An encoder returns an alert as a GeoJSON feature, or nil if it has no such geometry.
type encoder func(*alert.Alert, reviewFields) ([]byte, error)

func pointFeature(a *alert.Alert, reviewed reviewFields) ([]byte, error) {
	if a.Position == nil {
		return nil, nil
	}
	at := point{"Point", [2]float64{a.Position.Lon, a.Position.Lat}}
	a.Position, a.Spectrum, a.Outline = nil, nil, nil // none belongs in an attribute table
	a.Area = 0                                        // it goes with the outline
	return json.Marshal(feature{"Feature", at, pointFields{a, reviewed}})
}

// writeGeoJSON writes the alerts that make a feature. Without any it leaves no file.
func (j *Job) writeGeoJSON(name string, encode encoder, reviews map[string]reviewFields) error {
	alerts := j.Store.PlacedAlerts(j.Flight.Key)
	if j.overridden {
		alerts = j.alerts(nil)
	}
	count := 0
	err := WriteFile(j.path(name), func(w io.Writer) error {
		before := `{"type":"FeatureCollection","features":[` + "\n"
		for a, err := range alerts {
			if err != nil {
				return err
			}
			text, err := encode(a, reviews[a.ID])
			if err != nil {
				return err
			}
			if text == nil {
				continue
			}
			if _, err := io.WriteString(w, before+string(text)); err != nil {
				return err
			}
			before = ",\n"
			count++
		}
		_, err := io.WriteString(w, "\n]}\n")
		return err
	})
	if err == nil && count == 0 {
		return os.Remove(j.path(name))
	}
	return err
}
