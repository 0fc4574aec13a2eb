package main

import (
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/swath/swath/internal/config"
)

func geometryFlags(flags *pflag.FlagSet, g *config.Geometry) {
	flags.Var(numbersFlag{&g.Boresight}, "boresight", "`ROLL,PITCH,HEADING` of the camera relative to the navigation's axes, in degrees")
	flags.Var(numbersFlag{&g.LeverArm}, "lever-arm", "`FORWARD,RIGHT,DOWN` from the navigation's position to the camera, in metres")
	flags.Var(optionalNumber{&g.Elevation}, "ground-elevation", "elevation of level ground in `metres`, on the datum of the navigation's altitude")
	flags.Var(optionalPath{&g.Terrain}, "terrain", "GeoTIFF `file` of the ground's heights, on the datum of the navigation's altitude")
}

// A numbersFlag is a list that is given whole, with commas between its numbers.
type numbersFlag struct{ numbers *[]float64 }

func (f numbersFlag) Type() string { return "numbers" }

func (f numbersFlag) String() string {
	var texts []string
	for _, number := range *f.numbers {
		texts = append(texts, strconv.FormatFloat(number, 'g', -1, 64))
	}
	return strings.Join(texts, ",")
}

func (f numbersFlag) Set(text string) error {
	*f.numbers = nil
	for item := range strings.SplitSeq(text, ",") {
		number, err := strconv.ParseFloat(strings.TrimSpace(item), 64)
		if err != nil {
			return errors.New("write numbers with commas between them, as in 0.5,-1.2,0")
		}
		*f.numbers = append(*f.numbers, number)
	}
	return nil
}

// An optionalNumber is nil until it is given.
type optionalNumber struct{ number **float64 }

func (f optionalNumber) Type() string { return "number" }

func (f optionalNumber) String() string {
	if *f.number == nil {
		return ""
	}
	return strconv.FormatFloat(**f.number, 'g', -1, 64)
}

func (f optionalNumber) Set(text string) error {
	number, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil {
		return errors.New("write a number, as in 412.5")
	}
	*f.number = &number
	return nil
}

// An optionalPath is nil until it is given, and may be given as empty.
type optionalPath struct{ path **string }

func (f optionalPath) Type() string { return "file" }

func (f optionalPath) String() string {
	if *f.path == nil {
		return ""
	}
	return **f.path
}

func (f optionalPath) Set(text string) error {
	*f.path = &text
	return nil
}

func checkFOV(flags *pflag.FlagSet, degrees float64) error {
	if valid := degrees > 0 && degrees < 180; !valid && flags.Changed("fov") {
		return usagef("--fov is %g; it must be between 0 and 180 degrees", degrees)
	}
	return nil
}
