package libfile

import (
	"errors"
	"regexp"
	"strings"
)

var (
	plotTitle  = regexp.MustCompile(`(?i)ENVI ASCII Plot|column 1:`)
	plotColumn = regexp.MustCompile(`(?im)^[ \t";]*column +\d+:(.*)$`)
)

// parsePlot reads an ENVI ASCII plot: a "Column N: name" line for the axis and
// for each spectrum, and then the columns.
func parsePlot(text string) (*Table, error) {
	headings := plotColumn.FindAllStringSubmatchIndex(text, maxChannels)
	columns, err := columnsAfter(text, headings[len(headings)-1][1], len(headings))
	if err != nil {
		return nil, err
	}
	axis, err := columns[0].values()
	if err != nil {
		return nil, err
	}
	table := new(Table)
	switch label := text[headings[0][2]:headings[0][3]]; {
	case !allFinite(axis):
		return nil, errors.New("the first column has a gap; give a wavelength on every line")
	case strings.Contains(strings.ToLower(label), "wavenumber"):
		table.setWavenumbers(axis)
	case guessAxis(axis) == bandAxis && kindOfAxis(label) != wavelengthAxis, kindOfAxis(label) == bandAxis:
		table.BandNumbers = axis
	default:
		table.Wavelengths = axis
	}
	for i, heading := range headings[1:] {
		// The plot's colour and line style follow the name.
		name, _, _ := strings.Cut(text[heading[2]:heading[3]], "~~")
		if err := table.add(fieldText(name), columns[i+1]); err != nil {
			return nil, err
		}
	}
	return table, nil
}

// setWavenumbers sets the wavelengths from an axis in waves per centimetre.
func (t *Table) setWavenumbers(axis []float64) {
	t.Wavelengths, t.Nanometres = make([]float64, len(axis)), 1
	for i, wavenumber := range axis {
		t.Wavelengths[i] = 1e7 / wavenumber
	}
}
