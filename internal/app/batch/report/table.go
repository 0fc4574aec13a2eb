package report

import (
	"encoding/csv"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/swath/swath/internal/base/textfile"
	"github.com/swath/swath/online/alert"
)

// A cell is a number or a text. It is empty where a flight has no value.
type cell struct {
	value    string
	isNumber bool
}

func text(value string) cell { return cell{value: value} }

func count(value int) cell { return cell{strconv.Itoa(value), true} }

func decimal(value float64, places int) cell {
	return cell{strconv.FormatFloat(value, 'f', places, 64), true}
}

func moment(when time.Time) cell {
	if when.IsZero() {
		return cell{}
	}
	return text(when.Format("2006-01-02T15:04:05.000Z07:00"))
}

type column struct {
	name string
	of   func(*row) cell
}

// A table has a row for each flight. Its columns are also the fields of a flight on the map.
type table struct {
	columns []column
	rows    []row
}

func newTable(rows []row) *table {
	t := &table{rows: rows, columns: []column{
		{"flight", func(r *row) cell { return text(r.Name) }},
		{"state", func(r *row) cell { return text(r.State) }},
		{"cause", func(r *row) cell { return text(strings.Join(strings.Fields(r.Cause), " ")) }},
		{"input", func(r *row) cell { return text(r.Input) }},
		{"input_bytes", func(r *row) cell { return cell{strconv.FormatInt(r.Bytes, 10), true} }},
	}}
	t.addResult("lines", func(r *row) cell { return count(r.summary.Lines) })
	t.addResult("samples", func(r *row) cell { return count(r.summary.Samples) })
	t.addResult("bands", func(r *row) cell { return count(r.summary.Bands) })
	t.addResult("start", func(r *row) cell { return moment(r.overview.Start) })
	t.addResult("end", func(r *row) cell { return moment(r.overview.End) })
	t.addResult("missing_lines", func(r *row) cell { return count(r.summary.MissingLines) })
	t.addResult("masked_pixels", func(r *row) cell { return count(r.summary.MaskedPixels) })
	t.addResult("nonlinear_pixels", func(r *row) cell { return count(r.summary.NonlinearPixels) })
	t.addResult("problems", problems)
	t.addResult("alerts", func(r *row) cell { return count(r.summary.Alerts) })
	for _, kind := range []string{alert.KindAnomaly, alert.KindMaterial, alert.KindNonlinear, alert.KindTarget, alert.KindUnknown} {
		t.addResult("alerts_"+kind, func(r *row) cell { return count(r.overview.Alerts[kind]) })
	}
	t.addResult("alerts_held_back", func(r *row) cell { return count(r.summary.AlertsHeldBack) })
	t.addResult("model_versions", func(r *row) cell { return count(r.summary.ModelVersions) })
	t.addResult("seconds", func(r *row) cell {
		return decimal(r.summary.Timings.FlightSeconds+r.summary.Timings.ExportSeconds, 3)
	})
	t.addFractions()
	return t
}

// addResult adds a column that is empty for a flight without a result.
func (t *table) addResult(name string, of func(*row) cell) {
	t.columns = append(t.columns, column{name, func(r *row) cell {
		if r.summary == nil {
			return cell{}
		}
		return of(r)
	}})
}

func problems(r *row) cell {
	var codes []string
	for _, problem := range r.summary.Problems {
		codes = append(codes, string(problem.Code))
	}
	return text(strings.Join(codes, " "))
}

// addFractions adds a column for each material of any flight. Names that differ only in case, which a GIS confuses, are numbered.
func (t *table) addFractions() {
	materials := map[string]float64{}
	for _, r := range t.rows {
		if r.summary != nil {
			maps.Copy(materials, r.overview.MeanFractions)
		}
	}
	taken := map[string]bool{}
	for _, material := range slices.Sorted(maps.Keys(materials)) {
		name := "fraction_" + material
		for number := 2; taken[strings.ToLower(name)]; number++ {
			name = "fraction_" + material + " (" + strconv.Itoa(number) + ")"
		}
		taken[strings.ToLower(name)] = true
		t.addResult(name, func(r *row) cell {
			if mean, known := r.overview.MeanFractions[material]; known {
				return decimal(mean, 6)
			}
			return cell{}
		})
	}
}

func (t *table) writeCSV(w io.Writer) error {
	records := make([][]string, 1+len(t.rows))
	for _, column := range t.columns {
		records[0] = append(records[0], textfile.GuardFormula(column.name))
		for i := range t.rows {
			c := column.of(&t.rows[i])
			if !c.isNumber {
				c.value = textfile.GuardFormula(c.value)
			}
			records[1+i] = append(records[1+i], c.value)
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}
