package downlink

import (
	"context"
	"encoding/json"
	"math"

	"github.com/swath/swath/internal/link"
	"github.com/swath/swath/internal/topic"
	"github.com/swath/swath/online"
)

// A Model is the payload of the model topic.
type Model struct {
	Sensor      string      `json:"sensor"`
	Flight      string      `json:"flight"`
	Version     int         `json:"version"`
	Origin      string      `json:"origin"`
	Method      string      `json:"method"`
	Threshold   float64     `json:"threshold"`
	Names       []string    `json:"names"`
	Wavelengths []float64   `json:"wavelengths_nm,omitempty"`
	Spectra     [][]float64 `json:"spectra"`
}

// Describe returns a model as it is published, rounded to spare the link.
func Describe(sensor, flight string, m *online.Model) Model {
	described := Model{
		Sensor: sensor, Flight: flight, Version: m.Version, Origin: m.Origin, Method: m.Settings.Method, Threshold: m.Threshold,
		Names: m.Endmembers.Names, Wavelengths: rounded(m.Endmembers.Wavelengths, 1e2),
	}
	for _, spectrum := range m.Endmembers.Spectra {
		described.Spectra = append(described.Spectra, rounded(spectrum, 1e5))
	}
	return described
}

func rounded(values []float64, steps float64) (short []float64) {
	for _, value := range values {
		short = append(short, math.Round(value*steps)/steps)
	}
	return short
}

// announceModels publishes each sensor's model in force, if it is not the one last announced.
func (d *Downlink) announceModels(ctx context.Context, conn *link.Conn, announced map[string]*online.Model) error {
	for _, status := range d.status() {
		if status.Model == nil || status.Model == announced[status.Sensor] {
			continue
		}
		payload, err := json.Marshal(Describe(status.Sensor, status.Flight, status.Model))
		if err != nil {
			return err
		}
		if err := conn.Publish(link.Message{Topic: topic.Of(status.Sensor, topic.Model), Payload: payload, Retain: true})(ctx); err != nil {
			return err
		}
		announced[status.Sensor] = status.Model
	}
	return nil
}
