package config

import (
	"cmp"
	"log/slog"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/ingest"
)

// Calibration says how samples become reflectance.
type Calibration struct {
	Scale        float64 `toml:"scale" json:"scale"`
	BadBands     []int   `toml:"bad_bands" json:"bad_bands"`
	Decimate     int     `toml:"decimate" json:"decimate"`
	DecimateMode string  `toml:"decimate_mode" json:"decimate_mode"`
}

func defaultCalibration() Calibration { return Calibration{Decimate: 1, DecimateMode: "bin"} }

func (c *Calibration) validate() error {
	return cmp.Or(
		within("calibration.scale (--scale)", c.Scale, 0, 1e12),
		within("calibration.decimate (--decimate)", c.Decimate, 1, ingest.MaxBands),
		oneOf("calibration.decimate_mode (--decimate-mode)", &c.DecimateMode, "bin", "pick"),
	)
}

// paths returns the settings that name files.
func (c *Calibration) paths() []*string { return nil }

// Options reads the files that the settings name, and logs what it had to guess.
func (c *Calibration) Options(*slog.Logger) (calib.Options, error) {
	return calib.Options{Scale: c.Scale, BadBands: c.BadBands, Decimate: c.Decimate, Pick: c.DecimateMode == "pick"}, nil
}
