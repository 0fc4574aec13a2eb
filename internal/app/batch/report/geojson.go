package report

import (
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/swath/swath/online/alert"
)

type geometry[C [2]float64 | []line | [][]line] struct {
	Type        string `json:"type"`
	Coordinates C      `json:"coordinates"`
}

// alertFields have no lists or objects, which a GIS cannot filter by. The id is
// not named "id", which GDAL would take for the feature's, since two flights may share one.
type alertFields struct {
	Feature    string     `json:"feature"`
	Flight     string     `json:"flight"`
	Alert      string     `json:"alert"`
	Kind       string     `json:"kind"`
	Material   string     `json:"material,omitempty"`
	Time       *time.Time `json:"time,omitempty"`
	Strength   float32    `json:"strength"`
	Fill       float32    `json:"fill,omitempty"`
	Pixels     int        `json:"pixels"`
	Area       float64    `json:"area_m2,omitempty"`
	PeakLine   int        `json:"peak_line"`
	PeakSample int        `json:"peak_sample"`
}

// A collection streams GeoJSON features (RFC 7946), one to a line.
type collection struct {
	w         io.Writer
	separator string
}

func addFeature[G, P any](c *collection, shape G, properties P) error {
	feature, err := json.Marshal(struct {
		Type       string `json:"type"`
		Geometry   G      `json:"geometry"`
		Properties P      `json:"properties"`
	}{"Feature", shape, properties})
	if err == nil {
		_, err = fmt.Fprintf(c.w, "%s\n%s", c.separator, feature)
	}
	c.separator = ","
	return err
}

// writeMap writes every flight, and after them, so that a GIS draws them on top, the alerts that have a position.
func writeMap(w io.Writer, t *table, openAlerts func(flight string) (io.ReadCloser, error)) error {
	if _, err := io.WriteString(w, `{"type":"FeatureCollection","features":[`); err != nil {
		return err
	}
	features := &collection{w: w}
	for i := range t.rows {
		if err := features.addFlight(t, &t.rows[i]); err != nil {
			return err
		}
	}
	for _, r := range t.rows {
		if r.summary == nil || r.summary.Alerts == 0 {
			continue
		}
		if err := features.addAlerts(r.Name, openAlerts); err != nil {
			return fmt.Errorf("alerts of %s: %w", r.Name, err)
		}
	}
	_, err := io.WriteString(w, "\n]}\n")
	return err
}

// addFlight gives a flight that cannot be placed a null geometry.
func (c *collection) addFlight(t *table, r *row) error {
	fields := json.RawMessage(`{"feature":"flight"`)
	for _, column := range t.columns {
		value := column.of(r)
		switch {
		case value.value == "":
		case value.isNumber:
			fields = fmt.Appendf(fields, ",%s:%s", quoted(column.name), value.value)
		default:
			fields = fmt.Appendf(fields, ",%s:%s", quoted(column.name), quoted(value.value))
		}
	}
	fields = append(fields, '}')
	switch {
	case r.summary != nil && len(r.overview.Footprint) > 0:
		return addFeature(c, geometry[[][]line]{"MultiPolygon", r.overview.Footprint}, fields)
	case r.summary != nil && len(r.overview.Track) > 0:
		return addFeature(c, geometry[[]line]{"MultiLineString", r.overview.Track}, fields)
	}
	return addFeature(c, json.RawMessage("null"), fields)
}

func quoted(value string) []byte {
	encoded, _ := json.Marshal(value) // a string has no errors
	return encoded
}

func (c *collection) addAlerts(flight string, open func(string) (io.ReadCloser, error)) error {
	alerts, err := open(flight)
	if err != nil {
		return err
	}
	defer func() { _ = alerts.Close() }()
	return eachAlert(alerts, func(a *alert.Alert) error {
		if a.Position == nil {
			return nil
		}
		return addFeature(c, geometry[[2]float64]{"Point", [2]float64{a.Position.Lon, a.Position.Lat}}, alertFields{
			Feature: "alert", Flight: flight, Alert: a.ID, Kind: a.Kind, Material: a.Material, Time: a.Time,
			Strength: a.Strength, Fill: a.Fill, Pixels: a.Pixels, Area: a.Area, PeakLine: a.Peak.Line, PeakSample: a.Peak.Sample,
		})
	})
}
