// Package inspect reports what was understood of a cube, a library or a store.
package inspect

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/swath/swath/storage"
)

// A Report is shown as JSON, or as rows of text.
type Report interface {
	Rows() []Row
}

// A Row is one labelled line of a report.
type Row struct {
	Label, Text string
}

func rowf(label, format string, args ...any) Row { return Row{label, fmt.Sprintf(format, args...)} }

// File inspects a file, or the store in a folder.
func File(path string) (Report, error) {
	info, err := os.Stat(path)
	switch extension := strings.ToLower(filepath.Ext(path)); {
	case err == nil && info.IsDir():
		return store(filepath.Join(path, storage.FileName))
	case extension == ".db":
		return store(path)
	case slices.Contains([]string{".csv", ".tsv", ".txt"}, extension):
		return library(path)
	}
	return cube(path)
}

func wavelengthRow(wavelengths []float64) Row {
	if len(wavelengths) == 0 {
		return Row{"wavelengths", "not given"}
	}
	return rowf("wavelengths", "%.6g to %.6g nm", slices.Min(wavelengths), slices.Max(wavelengths))
}

func warningRows(warnings []string) (rows []Row) {
	for _, warning := range warnings {
		rows = append(rows, Row{"warning", warning})
	}
	return rows
}

// list keeps an empty list from being written as null.
func list[T any](values []T) []T { return append([]T{}, values...) }
