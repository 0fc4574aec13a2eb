package replay

import (
	"cmp"
	"log/slog"

	"github.com/swath/swath/internal/config"
	"github.com/swath/swath/internal/dataset/nav/navlog"
	"github.com/swath/swath/internal/dataset/recording"
	"github.com/swath/swath/internal/product/export"
)

// A Request is all that a replay's results depend on, besides the content of
// its files. Its JSON is part of a batch's jobs and records.
type Request struct {
	Cube       string            `json:"cube"`
	Sensor     string            `json:"sensor"`
	Flight     string            `json:"flight,omitempty"` // the cube's name if empty
	Navigation Navigation        `json:"navigation,omitzero"`
	SkipMaps   bool              `json:"skip_maps,omitempty"`
	CellSize   float64           `json:"cell_size,omitempty"`
	Settings   config.Processing `json:"settings"`
}

// Navigation replaces what is found with a cube, as [recording.Options] explains.
type Navigation struct {
	File      string  `json:"file,omitempty"`
	FOV       float64 `json:"fov,omitempty"`
	Start     string  `json:"start_time,omitempty"`
	LineRate  float64 `json:"line_rate,omitempty"`
	Offset    float64 `json:"offset,omitempty"`
	AsWritten bool    `json:"as_written,omitempty"`
}

// Open opens a cube with this navigation.
func (n Navigation) Open(path, variable string) (*recording.Recording, error) {
	options := recording.Options{Nav: n.File, FOV: n.FOV}
	options.Log = navlog.Options{Start: n.Start, LineRate: n.LineRate, Offset: n.Offset, AsWritten: n.AsWritten}
	options.Cube.Variable = variable
	return options.Open(path)
}

// Paths returns every field that names a file or folder to read, the cube first.
func (r *Request) Paths() (paths []*string) {
	for _, path := range append([]*string{&r.Cube, &r.Navigation.File}, r.Settings.Paths()...) {
		if *path != "" {
			paths = append(paths, path)
		}
	}
	return paths
}

// Open reads the request's files, and logs what it had to guess. The caller
// sets the job's Dir and Workers, and closes its Recording.
func (r Request) Open(log *slog.Logger) (job Job, err error) {
	job = Job{Sensor: r.Sensor, Variable: r.Settings.Calibration.Variable, Log: log}
	job.Maps = export.MapOptions{Skip: r.SkipMaps, Cell: r.CellSize}
	if job.Recording, err = r.Navigation.Open(r.Cube, job.Variable); err != nil {
		return Job{}, err
	}
	for _, warning := range job.Recording.Warnings {
		log.Warn(warning)
	}
	job.Flight = cmp.Or(r.Flight, job.Recording.Name())
	r.Settings.Calibration.OwnCube = func() string { return r.Cube }
	if job.Profile, err = r.Settings.Profile(log); err != nil {
		_ = job.Recording.Close() // nothing was written
		return Job{}, err
	}
	return job, nil
}
