package libfile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/swath/swath/ingest/envi"
)

// ErrAuxiliary marks a file that belongs to a library but holds no spectrum.
var ErrAuxiliary = errors.New("holds wavelengths, band widths or error bars, and no spectrum; name a spectrum's file or the folder")

// HoldsNoSpectra reports whether an error means that a file is something other
// than a library, and not a library with a fault.
func HoldsNoSpectra(err error) bool {
	return errors.Is(err, errNoTable) || errors.Is(err, errNotText) || errors.Is(err, errCube)
}

// A Reader reads the files of one library. It is not safe for concurrent use.
type Reader struct {
	// Paths are the files and folders that the user named. They are among the
	// places where USGS wavelengths are sought.
	Paths []string

	grids map[string][]record // USGS wavelengths, by the place searched
}

// Read parses one file of any format.
func (r *Reader) Read(path string) (*Table, error) {
	table, err := r.parseFile(path)
	if err != nil {
		return nil, err
	}
	table.fillNames(stem(filepath.Base(path)))
	return table, table.check()
}

func (r *Reader) parseFile(path string) (*Table, error) {
	if isENVI(path) {
		return readSLI(path)
	}
	text, warning, err := readText(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("%w; check the path", os.ErrNotExist)
	} else if err != nil {
		return nil, err
	}
	var table *Table
	if _, _, isRecord := recordTitle(text); isRecord {
		table, err = r.parseUSGS(path, text)
	} else {
		table, err = parseText(text)
	}
	if err == nil && warning != "" {
		table.warnf("%s", warning)
	}
	return table, err
}

var textExtensions = []string{".csv", ".tsv", ".txt", ".tab", ".asc", ".ascii", ".prn"}

// isENVI goes by the extension first, since scene.csv may lie beside scene.hdr.
func isENVI(path string) bool {
	switch ending := extension(path); {
	case ending == ".hdr", ending == ".sli":
		return true
	case slices.Contains(textExtensions, ending):
		return false
	}
	_, _, err := envi.ReadHeader(path)
	return err == nil
}

// IsLibrary reports whether a path is meant as a library. It may still be faulty.
func IsLibrary(path string) bool {
	switch ending := extension(path); {
	case isFolder(path):
		entries, _ := os.ReadDir(path)
		if slices.ContainsFunc(entries, func(entry os.DirEntry) bool { return extension(entry.Name()) == ".db" }) {
			return false // a store, perhaps with endmembers exported beside it
		}
		files, _, err := list(path)
		return len(files) > 0 || errors.Is(err, errTooManyFiles)
	case ending == ".sli", slices.Contains(textExtensions, ending):
		return true
	case isENVI(path):
		header, _, err := envi.ReadHeader(path)
		return err == nil && header.IsLibrary()
	case !isRegular(path):
		return false
	}
	text := peek(path)
	return !strings.ContainsRune(text, 0) && (numbersLine.MatchString(text) || ecostressUnits.MatchString(text))
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

func stem(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
