package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/internal/mqtt/wire"
	"github.com/swath/swath/online/alert"
)

// A teachSource holds the flags that tell control's teach where its spectrum is.
type teachSource struct {
	flags        *pflag.FlagSet
	alert, file  string
	nameColumn   string
	line, sample int
}

func teachFlags(flags *pflag.FlagSet) *teachSource {
	s := &teachSource{flags: flags}
	flags.StringVar(&s.alert, "alert", "", "teach the peak of the alert with this `id`")
	flags.IntVar(&s.line, "line", 0, "`line` of the pixel to teach, in the latest flight")
	flags.IntVar(&s.sample, "sample", 0, "`sample` of the pixel to teach")
	flags.StringVar(&s.file, "spectrum", "", "teach the only spectrum of this library `file`, or the one called NAME")
	nameColumnFlag(flags, &s.nameColumn)
	return s
}

// control returns a command that has only the source filled in.
func (s *teachSource) control(args []string) (order wire.Control, warnings []string, err error) {
	order.Alert = s.alert
	if s.flags.Changed("line") {
		order.Line = &s.line
	}
	if s.flags.Changed("sample") {
		order.Sample = &s.sample
	}
	if args[0] != wire.CommandTeach && slices.ContainsFunc([]string{"alert", "line", "sample", "spectrum"}, s.flags.Changed) {
		return order, nil, usagef("--alert, --line, --sample and --spectrum are for teach")
	}
	if s.file != "" && len(args) == 3 {
		order.Spectrum, warnings, err = readSpectrum(s.file, args[2], s.nameColumn)
	}
	return order, warnings, err
}

func readSpectrum(path, name, nameColumn string) (*alert.Spectrum, []string, error) {
	library, warnings, err := calib.LibraryOptions{NameColumn: nameColumn, Unlimited: true}.Read([]string{path})
	if err != nil || len(library.Spectra) > 1 {
		// Read alone, it keeps the channels in which the others have no data.
		named, namedWarnings, namedErr := calib.LibraryOptions{NameColumn: nameColumn, Select: []string{name}}.Read([]string{path})
		switch {
		case namedErr == nil && len(named.Spectra) == 1:
			library, warnings = named, namedWarnings
		case err != nil:
			return nil, nil, err
		default:
			return nil, nil, fmt.Errorf("%s holds %d spectra (%.200s); teach one under the name that it alone has there, or give a file of one",
				path, len(library.Spectra), strings.Join(library.Names, ", "))
		}
	}
	spectrum := &alert.Spectrum{Wavelengths: library.Wavelengths}
	for _, value := range library.Spectra[0] {
		spectrum.Values = append(spectrum.Values, math.Round(value*1e6)/1e6) // to spare the link
	}
	return spectrum, warnings, nil
}
