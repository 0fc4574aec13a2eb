package libfile

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/swath/swath/calib/internal/tally"
)

// A series is one column of a table, or one row where spectra run across.
type series struct {
	label string
	cells []cell
}

// values returns the numbers of the series, with NaN for missing data.
func (s series) values() ([]float64, error) {
	values := make([]float64, len(s.cells))
	for i, c := range s.cells {
		if c.isWord() {
			return nil, c.notANumber()
		}
		values[i] = c.value
	}
	return values, nil
}

var errNoTable = errors.New("found no table of numbers; save it as CSV, with wavelengths first and then one named column per material")

// findSeries finds which way a table runs, among its titles and notes.
func findSeries(rows [][]cell, names naming) ([]series, error) {
	if all, err := seriesAmongMetadata(rows, names); all != nil || err != nil {
		return all, err
	}
	if runsAcross(rows) {
		return seriesAcross(rows, names)
	}
	return seriesDown(rows, names)
}

// squareUp gives all rows one width and removes the columns that are empty in
// every row of numbers and in the row above them.
func squareUp(rows [][]cell) ([][]cell, error) {
	first := slices.IndexFunc(rows, holdsNumbers)
	if first < 0 {
		return nil, errNoTable
	}
	var used []bool
	filled := 0
	for r, row := range rows {
		filled += len(row)
		if !holdsNumbers(row) && r != first-1 {
			continue
		}
		used = append(used, make([]bool, max(len(row)-len(used), 0))...)
		for i, c := range row {
			used[i] = used[i] || c.isFilled() && (r >= first || i > 0)
		}
	}
	if len(used)*len(rows) > min(100*filled, 2*maxCells) {
		return nil, errNoTable // so ragged that padding it would exhaust memory
	}
	square := make([][]cell, len(rows))
	for r, row := range rows {
		for i, keep := range used {
			switch {
			case keep && i < len(row):
				square[r] = append(square[r], row[i])
			case keep:
				square[r] = append(square[r], cell{line: row[0].line, value: math.NaN()})
			}
		}
	}
	return square, nil
}

func holdsNumbers(row []cell) bool { return slices.ContainsFunc(row, cell.isNumber) }

func mostlyNumbers(row []cell) bool { return 2*tally.Count(row, cell.isNumber) > len(row) }

// runsAcross reports whether each row, and not each column, is a spectrum.
func runsAcross(rows [][]cell) bool {
	if runsDown(rows) {
		return false
	}
	numeric := tally.Count(rows, mostlyNumbers)
	named := tally.Count(rows, func(row []cell) bool { return mostlyNumbers(row) && row[0].isWord() })
	if 2*named > numeric {
		return true
	}
	// Without names at the side, only a wide table with none above runs across.
	first := slices.IndexFunc(rows, mostlyNumbers)
	if first >= 0 && rows[first][0].isWord() && !slices.ContainsFunc(rows[first+1:], func(row []cell) bool { return row[0].isFilled() }) {
		return true // a column for names that was left empty
	}
	if first < 0 || first > 0 && 2*tally.Count(rows[first-1], cell.isWord) > len(rows[0]) {
		return false
	}
	return len(rows[0]) > numeric+1 && kindOfAxis(rows[first][0].text) == unlabelled
}

// runsDown reports whether the first column ends in wavelengths, whatever
// metadata stand above them and however wide the table is.
func runsDown(rows [][]cell) bool {
	var values []float64
	for _, row := range rows {
		if row[0].isNumber() {
			values = append(values, row[0].value)
		}
	}
	return guessAxis(values) == wavelengthAxis && slices.Min(values) >= 200 && !rows[0][0].isNumber() && guessAxis(distinct(rows[0])) == unlabelled
}

// numberInLabel matches headings such as "400 nm", "X400.5" and "band_12".
var numberInLabel = regexp.MustCompile(`^\D*?(\d+(?:[.,]\d+)?)\D*$`)

func seriesAcross(rows [][]cell, names naming) ([]series, error) {
	first := slices.IndexFunc(rows, mostlyNumbers)
	body := slices.DeleteFunc(slices.Clone(rows[first:]), func(row []cell) bool {
		return !holdsNumbers(row[1:]) || strings.HasPrefix(row[0].text, "#") && !mostlyNumbers(row)
	})
	if len(body) == 0 {
		return nil, nil
	}
	// Names, classes and other words come before the first channel.
	start := slices.IndexFunc(rows[first], cell.isNumber)
	for start > 1 && len(body) > 1 && body[1][start-1].isNumber() &&
		(!rows[first][start-1].isWord() || rows[first][start-1].hasDigit()) {
		start-- // a channel whose first cell is missing or mistyped
	}
	var all []series
	if first > 0 {
		if axis, ok := axisFromHeadings(rows[first-1][start:]); ok {
			all = append(all, axis)
		}
	}
	var offered []series
	for i := range start {
		switch {
		case len(all) > 0:
			offered = append(offered, column(rows[first-1], body, i))
		case cornerLabel.MatchString(body[0][0].text), start > 1 && slices.ContainsFunc(body[0][:start], names.isHeading):
			offered = append(offered, column(body[0], body[1:], i))
		}
	}
	if len(all) == 0 && len(offered) > 0 {
		all = append(all, series{axisLabel(body[0][start]), body[0][start:]})
		body = body[1:]
	}
	chosen, err := names.choose(offered, 0)
	if err != nil {
		return nil, err
	}
	for n, row := range body {
		s := series{cells: row[start:]}
		if len(offered) > 0 {
			s.label = offered[chosen].cells[n].text
		} else if start > 0 {
			s.label = row[0].text
		}
		all = append(all, s)
	}
	return all, nil
}

// cornerLabel matches what stands above the names, and so marks a header row.
var cornerLabel = regexp.MustCompile(`(?i)^(|id|label|class(es)?|(name|material|sample|endmember)s?|spectr(um|a))$`)

// axisLabel says what a header row holds, from its first channel.
func axisLabel(first cell) string {
	if first.value == 0 || first.value == 1 || kindOfAxis(first.text) == bandAxis {
		return "band"
	}
	return "wavelength"
}

func axisFromHeadings(headings []cell) (series, bool) {
	var axis series
	for _, c := range headings {
		match := numberInLabel.FindStringSubmatch(c.text)
		if match == nil {
			return series{}, false
		}
		c.value, c.kind = parseNumber(strings.Replace(match[1], ",", ".", 1), false)
		axis.cells = append(axis.cells, c)
	}
	axis.label = axisLabel(axis.cells[0])
	return axis, true
}

func seriesDown(rows [][]cell, names naming) ([]series, error) {
	isData := func(row []cell) bool { return !row[0].isWord() && holdsNumbers(row) }
	first := slices.IndexFunc(rows, func(row []cell) bool {
		return isData(row) && (mostlyNumbers(row) || row[0].isNumber() && holdsNumbers(row[1:]))
	})
	if first < 0 {
		return nil, errNoTable
	}
	end := len(rows)
	for !isData(rows[end-1]) {
		end--
	}
	all := make([]series, len(rows[0]))
	if err := labelColumns(all, rows[:first], names); err != nil {
		return nil, err
	}
	for _, outside := range []int{first - 1, end} {
		if outside >= 0 && outside < len(rows) {
			warnIfMistyped(names.table, rows[outside])
		}
	}
	for _, row := range rows[first:end] {
		if isNote(row, all) {
			continue
		}
		for i, c := range row {
			all[i].cells = append(all[i].cells, c)
		}
	}
	return all, nil
}

// isNote reports whether a row inside the table is a comment or the header again.
func isNote(row []cell, all []series) bool {
	if !row[0].isWord() {
		return false
	}
	return row[0].text == all[0].label || strings.HasPrefix(row[0].text, "#") ||
		len(row) > 1 && tally.Count(row, cell.isFilled) == 1
}
