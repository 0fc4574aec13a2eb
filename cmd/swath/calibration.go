package main

import (
	"github.com/spf13/pflag"

	"github.com/swath/swath/internal/config"
)

func calibrationFlags(flags *pflag.FlagSet, s *config.Settings) {
	c := &s.Calibration
	flags.Float64Var(&c.Scale, "scale", c.Scale, "`divisor` that turns samples into reflectance (default from the header or camera)")
	flags.IntVar(&c.Decimate, "decimate", c.Decimate, "reduce every `N` bands to one")
	flags.StringVar(&c.DecimateMode, "decimate-mode", c.DecimateMode, "`how` to decimate: bin averages, pick keeps bands 1, 1+N, ...")
}
