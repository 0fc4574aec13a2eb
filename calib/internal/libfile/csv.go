package libfile

import (
	"regexp"
	"strings"

	"github.com/swath/swath/internal/base/textfile"
)

// totalLabel matches what spreadsheets put beside a row or column of sums.
var totalLabel = regexp.MustCompile(`(?i)^((grand |sub-?)?total[es]?|total général|sum|summe|somme|suma|gesamt(ergebnis)?)\s*:?$`)

// parseCSV reads a table with one column or one row for each spectrum, or one
// row for each value.
func parseCSV(text, nameColumn string) (*Table, error) {
	rows, err := splitCells(text)
	if err != nil {
		return nil, err
	}
	if rows, err = squareUp(rows); err != nil {
		return nil, err
	}
	rows = withoutUnits(rows)
	table := new(Table)
	names := naming{heading: nameColumn, table: table}
	if isLong, err := readLong(table, rows, names); isLong {
		return table, err
	}
	all, err := findSeries(rows, names)
	if err != nil {
		return nil, err
	}
	if isPairs, err := readPairs(table, all); isPairs {
		return table, err
	}
	return table, readColumns(table, all)
}

// readColumns fills a table from series over the same channels.
func readColumns(table *Table, all []series) error {
	all, err := takeAxes(table, all)
	if err != nil {
		return err
	}
	if all, err = withoutReference(table, withoutStatistics(table, all)); err != nil {
		return err
	}
	for _, s := range all {
		if len(table.Spectra) > 0 && totalLabel.MatchString(s.label) {
			table.warnf("%q is taken for a sum of spectra and is left out; rename it if it is a material", s.label)
		} else if err := table.add(unescapeName(s.label), s); err != nil {
			return err
		}
	}
	return nil
}

// guardedStart matches what [textfile.GuardFormula] has guarded.
var guardedStart = regexp.MustCompile(`(^|[;\t\r\n])'([ "]*[-=+@'])`)

// EscapeName guards with an apostrophe a name that a spreadsheet would run as a
// formula, or that would be read back as a total. Reading removes the guard.
func EscapeName(name string) string {
	if totalLabel.MatchString(name) {
		return "'" + name
	}
	return textfile.GuardFormula(name)
}

func unescapeName(name string) string {
	if bare := strings.TrimPrefix(name, "'"); totalLabel.MatchString(bare) {
		return bare
	}
	return guardedStart.ReplaceAllString(name, "$1$2")
}
