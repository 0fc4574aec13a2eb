package calib

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"

	"github.com/swath/swath/calib/internal/libfile"
)

// WriteCSV writes a column of wavelengths, or else of band numbers, and then one
// column per spectrum. [ReadLibrary] gives back the same names and numbers. A name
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
		row = append(row, libfile.EscapeName(name))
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
