package inspect

import (
	"slices"

	"github.com/swath/swath/calib"
)

type libraryReport struct {
	Kind string `json:"kind"`
	*calib.Library
	Warnings []string `json:"warnings"`
}

func library(path string) (Report, error) {
	lib, warnings, err := calib.ReadLibrary(path)
	return &libraryReport{"library", lib, list(warnings)}, err
}

func (l *libraryReport) Rows() []Row {
	rows := []Row{rowf("library", "%d spectra of %d channels", len(l.Spectra), len(l.Spectra[0])), wavelengthRow(l.Wavelengths)}
	for i, spectrum := range l.Spectra {
		rows = append(rows, rowf("spectrum", "%s: reflectance %.3f to %.3f", l.Names[i], slices.Min(spectrum), slices.Max(spectrum)))
	}
	return append(rows, warningRows(l.Warnings)...)
}
