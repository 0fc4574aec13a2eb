package inspect

import (
	"github.com/swath/swath/ingest"
	"github.com/swath/swath/ingest/envi"
	"github.com/swath/swath/internal/recording"
)

type cubeReport struct {
	Kind          string            `json:"kind"`
	Header        string            `json:"header"`
	Data          string            `json:"data"`
	Samples       int               `json:"samples"`
	Lines         int               `json:"lines"`
	Bands         int               `json:"bands"`
	Interleave    envi.Interleave   `json:"interleave"`
	Type          ingest.SampleType `json:"type"`
	Wavelengths   []float64         `json:"wavelengths_nm"`
	FWHM          []float64         `json:"fwhm_nm"`
	BadBands      []int             `json:"bad_bands"`
	Scale         float64           `json:"scale,omitempty"`
	Ignore        *float64          `json:"ignore,omitempty"`
	Georeferenced bool              `json:"georeferenced"`
	Warnings      []string          `json:"warnings"`
}

func cube(path string) (Report, error) {
	r, err := recording.Open(path)
	if err != nil {
		return nil, err
	}
	shape, sensor := r.Shape(), r.Header.Sensor
	return &cubeReport{
		Kind: "cube", Header: r.HeaderPath, Data: r.DataPath, Samples: shape.Samples, Lines: r.Lines(), Bands: shape.Bands,
		Interleave: r.Header.Interleave, Type: shape.Type, Wavelengths: list(sensor.Wavelengths), FWHM: list(sensor.FWHM),
		BadBands: list(sensor.BadBands), Scale: sensor.Scale, Ignore: sensor.Ignore,
		Georeferenced: r.Header.Geo["map info"] != "", Warnings: list(r.Warnings),
	}, r.Close()
}

func (c *cubeReport) Rows() []Row {
	rows := []Row{
		{"header", c.Header}, {"data", c.Data},
		rowf("size", "%d samples x %d lines x %d bands, %s, read as %s", c.Samples, c.Lines, c.Bands, c.Interleave, c.Type),
		wavelengthRow(c.Wavelengths),
		rowf("bad bands", "%d %v", len(c.BadBands), c.BadBands),
	}
	if c.Scale != 0 {
		rows = append(rows, rowf("scale", "%g", c.Scale))
	}
	if c.Ignore != nil {
		rows = append(rows, rowf("ignore value", "%g", *c.Ignore))
	}
	rows = append(rows, rowf("georeferenced", "%t", c.Georeferenced))
	return append(rows, warningRows(c.Warnings)...)
}
