// Package recording presents a recorded cube as the lines that a camera sent.
package recording

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/ingest/envi"
)

// A Recording is an open cube. It is not safe for concurrent use.
type Recording struct {
	*envi.Reader
}

// Open opens a cube by the name of its header or of its data file.
func Open(path string) (*Recording, error) {
	reader, err := envi.Open(path)
	if err != nil {
		return nil, err
	}
	if reader.Header.IsLibrary() {
		_ = reader.Close() // nothing was written
		return nil, fmt.Errorf("%s is a spectral library, not an image; pass it as --library", path)
	}
	return &Recording{Reader: reader}, nil
}

// Read overwrites line with the recording's line of that number. It reuses line.Data.
func (r *Recording) Read(number int, line *ingest.Line) error {
	shape := r.Shape()
	*line = ingest.Line{Shape: shape, Number: number, Data: slices.Grow(line.Data[:0], shape.Bytes())[:shape.Bytes()]}
	return r.ReadLine(number, line.Data)
}

// Name returns the recording's file name, made fit to be a flight id.
func (r *Recording) Name() string {
	name, _, _ := strings.Cut(filepath.Base(r.HeaderPath), ".")
	name = strings.Map(func(c rune) rune {
		if ingest.CheckID(string(c)) != nil {
			return '_'
		}
		return c
	}, name)
	if name == "" {
		return "flight"
	}
	return name[:min(len(name), 96)]
}
