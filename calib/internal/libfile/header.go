package libfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/swath/swath/calib/internal/tally"
)

var unitsOnly = regexp.MustCompile(`(?i)^[(\[]?(|-+|–|—|%|nm|[uµμ]m|microns?|(nano|micro)met(er|re)s?|reflectance|percent|units?|0 ?(-|\.\.) ?1|fraction|ratio|unitless|dimensionless|none|a\.?u\.?)[)\]]?$`)

func isUnitsRow(row []cell) bool {
	return !slices.ContainsFunc(row, func(c cell) bool { return !unitsOnly.MatchString(c.text) })
}

// withoutUnits removes the rows of units below a header, which would hide it.
func withoutUnits(rows [][]cell) [][]cell {
	kept := rows[:1:1]
	for _, row := range rows[1:] {
		above := kept[len(kept)-1]
		headsPairs := tally.Count(row, func(c cell) bool { return kindOfAxis(c.text) == wavelengthAxis }) > 1
		if !isUnitsRow(row) || headsPairs || tally.Count(above, cell.isFilled) < max(2, len(row)-1) {
			kept = append(kept, row)
		}
	}
	return kept
}

// labelColumns takes the labels from the last of the fullest rows above the
// numbers, unless a row of metadata names the spectra better. Titles are emptier.
func labelColumns(all []series, above [][]cell, names naming) error {
	var header []cell
	most := min(len(all)-1, 1)
	for _, row := range above {
		isMistyped := !row[0].isWord() || row[0].hasDigit() && !metadataLabel.MatchString(row[0].text)
		if header != nil && isMistyped && mostlyNumbers(row[1:]) {
			return row[0].notANumber() // a first row of data, not a header
		}
		filled := tally.Count(row[1:], cell.isFilled)
		if filled >= most && (header == nil || !isUnitsRow(row)) {
			header, most = row, filled
		}
	}
	if header == nil {
		return nil
	}
	// Below a row of wavelength and names, rows of metadata may follow.
	if at := slices.IndexFunc(above, func(row []cell) bool { return isAxisHeader(row, most) }); at >= 0 && !isAxisHeader(header, most) {
		header = above[at]
	}
	if last := len(header) - 1; last > 1 && !header[last].isFilled() && kindOfAxis(header[0].text) != unlabelled {
		return fmt.Errorf("line %d names fewer columns than the %d below it; name each one, and do not use commas both as separators and as decimal marks", header[0].line, len(all))
	}
	for i, c := range header {
		all[i].label = c.text
	}
	if labelPairs(all, above, header) || len(all) < 2 {
		return nil
	}
	return labelFromMetadata(all, above, header, names)
}

// metadataLabel tells "Integration time 1" from a mistyped wavelength.
var metadataLabel = regexp.MustCompile(`\pL{4}`)

var startsAsDecimal = regexp.MustCompile(`^[-+]?\d*[.,]\d`)

// warnIfMistyped warns of a row just above or below the numbers that may be one
// of them. It is no error, because spectra may be named by numbers.
func warnIfMistyped(table *Table, row []cell) {
	first, rest := row[0], row[1:]
	isLabel := !first.hasDigit() || metadataLabel.MatchString(first.text) || strings.HasPrefix(first.text, "#")
	isLikeData := first.isNumber() && len(rest) > 0 || mostlyNumbers(rest) || startsAsDecimal.MatchString(first.text)
	if at := slices.IndexFunc(row, cell.isWord); at >= 0 && !isLabel && isLikeData {
		table.warnf("line %d is not read as data, because %.40q is not a number; correct it if it is mistyped", first.line, row[at].text)
	}
}

var axisHeading = regexp.MustCompile(`^(wave ?lengths?|wvl|wl|lambda|nm)( (in )?(nm|um|µm))?$`)

func isAxisHeader(row []cell, filled int) bool {
	return axisHeading.MatchString(plain(row[0].text)) && tally.Count(row[1:], cell.isFilled) >= filled && !isUnitsRow(row)
}

// labelPairs names spectra from the row above a header that only repeats
// wavelength and reflectance. A name stands over either column of its pair.
func labelPairs(all []series, above [][]cell, header []cell) bool {
	at := slices.IndexFunc(above, func(row []cell) bool { return &row[0] == &header[0] })
	if len(all) < 4 || len(all)%2 != 0 {
		return false
	}
	isPairs := func(row []cell) bool {
		for i := 0; i < len(row); i += 2 {
			isAxis := kindOfAxis(row[i].text) == wavelengthAxis || plain(row[i].text) == "x"
			if !isAxis || !quantityLabel.MatchString(row[i+1].text) {
				return false
			}
		}
		return true
	}
	top := header
	switch {
	case isPairs(header) && at > 0:
		top = above[at-1]
	case at+1 == len(above) || !isPairs(above[at+1]):
		return false
	}
	if tally.Count(top, cell.isFilled) < len(all)/2 {
		return false
	}
	for i := 0; i < len(all); i += 2 {
		all[i].label = "wavelength"
		all[i+1].label = top[i].text
		if top[i+1].isFilled() {
			all[i+1].label = top[i+1].text
		}
	}
	return true
}

// labelFromMetadata chooses among the rows that have a heading and then a value
// for each spectrum, as SPECCHIO exports them.
func labelFromMetadata(all []series, above [][]cell, header []cell, names naming) error {
	var offered []series
	usual := -1
	onlyQuantities := len(all) > 2 && !slices.ContainsFunc(header[1:], func(c cell) bool { return !quantityLabel.MatchString(c.text) })
	for _, row := range above {
		isHeader := &row[0] == &header[0]
		isFull := tally.Count(row[1:], cell.isFilled) == len(row)-1
		if isHeader && !onlyQuantities || !isHeader && (isFull && !isUnitsRow(row) || names.isChosen(row[0].text)) {
			offered = append(offered, series{row[0].text, row[1:]})
		}
		if isHeader {
			usual = len(offered) - 1
		}
	}
	if usual < 0 {
		return nil
	}
	// In two columns, a title and its value look like metadata.
	if len(all) == 2 && !header[1].isNumber() && !slices.ContainsFunc(offered, func(s series) bool { return names.isChosen(s.label) }) && nameRank(offered[0].label) > 2 {
		return nil
	}
	chosen, err := names.choose(offered, usual)
	if err != nil {
		return err
	}
	if chosen != usual && !onlyQuantities && kindOfAxis(header[0].text) != wavelengthAxis {
		all[0].label = "" // it heads a row of metadata, and not the column below
	}
	for i, c := range offered[chosen].cells {
		all[i+1].label = c.text
	}
	return nil
}
