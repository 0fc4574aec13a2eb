package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/config"
)

func calibrationFlags(flags *pflag.FlagSet, s *config.Settings) {
	c := &s.Calibration
	variableFlag(flags, s)
	flags.Float64Var(&c.Scale, "scale", c.Scale, "`divisor` that turns samples into reflectance (default from the header or camera)")
	flags.IntVar(&c.Decimate, "decimate", c.Decimate, "reduce every `N` bands to one")
	flags.StringVar(&c.DecimateMode, "decimate-mode", c.DecimateMode, "decimation `mode`: bin averages every N bands, pick keeps bands 1, 1+N, ...")
	flags.StringVar(&c.Dark, "dark", c.Dark, "dark reference: a `cube` recorded with the shutter closed")
	flags.StringVar(&c.White, "white", c.White, "white reference: a `cube` of a white panel")
	flags.StringVar((*string)(&c.WhiteReflectance), "white-reflectance", "", "the white panel's `reflectance`: a number, or a file with its spectrum (default 1)")
	flags.StringVar(&c.Gain, "gain", c.Gain, "`cube` of each detector element's gain")
	flags.StringVar(&c.Offset, "offset", c.Offset, "`cube` of each detector element's offset, added after the gain")
	flags.StringVar(&c.Irradiance, "irradiance", c.Irradiance, "`file` of downwelling light, one spectrum or a timed series, that turns radiance into reflectance")
	flags.StringVar(&c.IrradianceUnit, "irradiance-unit", c.IrradianceUnit, "the irradiance's `unit`, such as W/m2/nm (default from its file)")
	flags.StringVar(&c.RadianceUnit, "radiance-unit", c.RadianceUnit, "the radiance's `unit`, such as uW/cm2/sr/nm (default from the header or camera)")
	flags.Float64Var(&c.Saturation, "saturation", c.Saturation, "raw `value` from which pixels are masked (default from the camera or the data type)")
	flags.StringSliceVar((*[]string)(&c.Exclude), "exclude", nil, "wavelength `ranges` to leave out, in nanometres, such as 900-980,2450- or water")
	flags.Var(&bandList{bands: &c.BadBands}, "bad-bands", "`bands` to leave out, counted from 0, such as 0-3,107")
	c.OwnCube = func() string { return flags.Arg(0) }
}

func variableFlag(flags *pflag.FlagSet, s *config.Settings) {
	flags.StringVar(&s.Calibration.Variable, "variable", "", "`name` of the cube in an HDF5 or NetCDF file; NAME:band,line,sample gives its axes too")
}

// A bandList is a flag of band numbers and ranges, which may be repeated. It is
// a pflag.SliceValue, so that it can be set again over a settings file.
type bandList struct {
	bands *[]int
	given []string
}

func (l *bandList) Type() string          { return "bands" }
func (l *bandList) String() string        { return strings.Join(l.given, ",") }
func (l *bandList) GetSlice() []string    { return l.given }
func (l *bandList) Set(text string) error { return l.Append(text) }
func (l *bandList) Append(text string) error {
	return l.Replace(append(l.given, strings.Split(text, ",")...))
}

func (l *bandList) Replace(items []string) error {
	var bands []int
	for _, item := range items {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		first, firstErr := strconv.Atoi(strings.TrimSpace(from))
		last, lastErr := strconv.Atoi(strings.TrimSpace(to))
		if firstErr != nil || lastErr != nil || last < first || last >= ingest.MaxBands {
			return fmt.Errorf("%.20q is not a band or a range of bands; write them like 0-3,107", item)
		}
		for band := first; band <= last; band++ {
			bands = append(bands, band)
		}
	}
	*l.bands, l.given = bands, items
	return nil
}
