package calib

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

func parseCSV(text string, log *notes) (*Library, error) {
	if strings.ContainsRune(text, 0) {
		return nil, errors.New("not a text file; save the spectra as CSV")
	}
	all, err := findSeries(splitCells(text))
	if err != nil {
		return nil, err
	}
	lib := new(Library)
	if all, err = takeAxes(lib, all, log); err != nil {
		return nil, err
	}
	for _, s := range all {
		values, err := s.values()
		if err != nil {
			return nil, err
		}
		lib.Names = append(lib.Names, unescapeName(s.label))
		lib.Spectra = append(lib.Spectra, values)
	}
	if len(lib.Spectra) == 0 {
		return nil, errors.New("found no spectra; give wavelengths first and then one named column per material")
	}
	if err := lib.normalise(log); err != nil {
		return nil, err
	}
	return lib, nil
}

// WriteCSV writes a column of wavelengths, or else of band numbers, and then one
// column per name. [ReadLibrary] gives back the same names and numbers. A name
// that a spreadsheet would run as a formula is guarded by an apostrophe.
func (l *Library) WriteCSV(w io.Writer) error {
	if err := l.check(); err != nil {
		return err
	}
	row, axis := []string{"wavelength_nm"}, l.Wavelengths
	if len(axis) == 0 {
		row[0], axis = "band", l.bandNumbers()
	}
	for _, name := range l.Names {
		row = append(row, escapeName(name))
	}
	rows := [][]string{row}
	for channel, position := range axis {
		row = []string{strconv.FormatFloat(position, 'f', -1, 64)}
		for _, spectrum := range l.Spectra {
			row = append(row, strconv.FormatFloat(spectrum[channel], 'g', -1, 64))
		}
		rows = append(rows, row)
	}
	if err := csv.NewWriter(w).WriteAll(rows); err != nil {
		return fmt.Errorf("write library: %w", err)
	}
	return nil
}

// A spreadsheet set to another separator starts a cell inside a name too.
var (
	formulaStart = regexp.MustCompile(`(^|[;\t\r\n])([ "]*[-=+@'])`)
	guardedStart = regexp.MustCompile(`(^|[;\t\r\n])'([ "]*[-=+@'])`)
)

func escapeName(name string) string   { return formulaStart.ReplaceAllString(name, "$1'$2") }
func unescapeName(name string) string { return guardedStart.ReplaceAllString(name, "$1$2") }

// nameUniquely fills in missing names and numbers repeated ones, since results
// are reported by name.
func (l *Library) nameUniquely(log *notes) {
	if slices.Contains(l.Names, "") {
		log.addf("some library spectra have no name and are numbered; add a header to name them")
	}
	taken := map[string]bool{}
	for i, name := range l.Names {
		if name == "" {
			l.Names[i] = fmt.Sprintf("material %d", i+1)
		}
		taken[l.Names[i]] = true
	}
	seen := map[string]int{}
	for i, name := range l.Names {
		if seen[name]++; seen[name] == 1 {
			continue
		}
		if seen[name] == 2 {
			log.addf("the library repeats the name %q; the repeats are numbered", name)
		}
		for n := seen[name]; taken[l.Names[i]]; n++ {
			l.Names[i] = fmt.Sprintf("%s %d", name, n)
		}
		taken[l.Names[i]] = true
	}
}
