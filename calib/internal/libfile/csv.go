package libfile

import (
	"regexp"
	"strings"
)

// totalLabel matches what spreadsheets put beside a row or column of sums.
var totalLabel = regexp.MustCompile(`(?i)^((grand |sub-?)?total[es]?|total général|sum|summe|somme|suma|gesamt(ergebnis)?)\s*:?$`)

// parseCSV reads a table with one column, or one row, per spectrum.
func parseCSV(text string) (*Table, error) {
	rows, err := splitCells(text)
	if err != nil {
		return nil, err
	}
	all, err := findSeries(rows)
	if err != nil {
		return nil, err
	}
	table := new(Table)
	if all, err = takeAxes(table, all); err != nil {
		return nil, err
	}
	for _, s := range all {
		if len(table.Spectra) > 0 && totalLabel.MatchString(s.label) {
			table.warnf("%q is taken for a sum of spectra and is left out; rename it if it is a material", s.label)
		} else if err := table.add(unescapeName(s.label), s); err != nil {
			return nil, err
		}
	}
	return table, nil
}

// A spreadsheet set to another separator starts a cell inside a name too.
var (
	formulaStart = regexp.MustCompile(`(^|[;\t\r\n])([ "]*[-=+@'])`)
	guardedStart = regexp.MustCompile(`(^|[;\t\r\n])'([ "]*[-=+@'])`)
)

// EscapeName guards with an apostrophe a name that a spreadsheet would run as a
// formula, or that would be read back as a total. Reading removes the guard.
func EscapeName(name string) string {
	if totalLabel.MatchString(name) {
		return "'" + name
	}
	return formulaStart.ReplaceAllString(name, "$1'$2")
}

func unescapeName(name string) string {
	if bare := strings.TrimPrefix(name, "'"); totalLabel.MatchString(bare) {
		return bare
	}
	return guardedStart.ReplaceAllString(name, "$1$2")
}
