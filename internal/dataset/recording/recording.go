// Package recording presents a recorded cube as the lines that a camera sent,
// with the times and navigation of the table or log beside it.
package recording

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/base/mapped"
	"github.com/swath/swath/internal/dataset/cube"
	"github.com/swath/swath/internal/dataset/cube/formats"
	"github.com/swath/swath/internal/dataset/nav"
	"github.com/swath/swath/internal/dataset/nav/navlog"
)

// A Recording is an open cube. It is not safe for concurrent use.
type Recording struct {
	*cube.Cube
	NavPath  string // empty if there is no navigation file
	NavLines int    // how many lines have a position

	track *nav.Track    // a user's table of navigation, or nil
	log   *navlog.Track // or a log
	clock lineClock

	// Only the recording of a live flight has these.
	listed map[int]*nav.Row // the lines that arrived, by number
	order  []int            // their numbers, as they arrived
	far    *os.File         // nil unless some lie outside the cube
}

// Options replace what is found with a cube.
type Options struct {
	Nav string  // the navigation file, if not the one beside the cube
	FOV float64 // degrees; 0 keeps the header's

	Log  navlog.Options // the lines' times, and how a log is read
	Cube cube.Options
}

// Open opens a cube of any format.
func Open(path string) (*Recording, error) { return Options{}.Open(path) }

// Open opens a cube with these options.
func (o Options) Open(path string) (*Recording, error) {
	opened, err := formats.Open(path, o.Cube)
	if err != nil {
		return nil, err
	}
	r := &Recording{Cube: opened}
	if opened.Header.IsLibrary {
		err = fmt.Errorf("%s is a spectral library, not an image; pass it as --library", path)
	} else {
		err = r.describe(o)
	}
	if err != nil {
		_ = r.Close() // nothing was written
		return nil, err
	}
	return r, nil
}

func (r *Recording) describe(options Options) error {
	info := &r.Header.Sensor
	var live bool
	var err error
	if r.HeaderPath != r.DataPath { // only an ENVI header can have Swath's keys
		live, err = readOwnKeys(r.HeaderPath, info)
	}
	info.FOV = cmp.Or(options.FOV, info.FOV)
	if err == nil && live {
		// The guess that this warning reports has been undone.
		r.Warnings = slices.DeleteFunc(r.Warnings, func(w string) bool { return strings.Contains(w, gainsKey+" are taken to include") })
		err = r.readList()
	}
	switch {
	case err != nil:
	case options.Nav != "":
		err = r.readNamed(options.Nav, options.Log)
	default:
		err = r.findNavigation(options.Log, live)
	}
	if err == nil {
		r.countNav()
	}
	return err
}

// Close closes the recording's files.
func (r *Recording) Close() error {
	if r.far == nil {
		return r.Cube.Close()
	}
	return errors.Join(r.Cube.Close(), r.far.Close())
}

// Count returns how many lines the camera delivered. It differs from Lines,
// the rows of the cube, if a live flight had gaps.
func (r *Recording) Count() int {
	if r.listed == nil {
		return r.Lines()
	}
	return len(r.order)
}

// InOrder reports whether the lines were delivered from 0 on, with no gap and none late.
func (r *Recording) InOrder() bool {
	return slices.IsSorted(r.order) && r.Count() > 0 && r.number(r.Count()-1) == r.Count()-1
}

func (r *Recording) number(i int) int {
	if r.listed == nil {
		return i
	}
	return r.order[i]
}

// ReadNth is Read for the lines as they were delivered, with i below Count.
func (r *Recording) ReadNth(i int, line *ingest.Line) error { return r.Read(r.number(i), line) }

// ViewNth is ReadNth without the copy, given what the cube's Map returned. It
// returns nil for a line that must be read. The caller releases the line's Data.
func (r *Recording) ViewNth(i int, lines *mapped.Lines) *ingest.Line {
	number := r.number(i)
	if row := r.listed[number]; lines == nil || row != nil && row.FarRow >= 0 {
		return nil
	}
	data := lines.View(number)
	if data == nil {
		return nil
	}
	line := &ingest.Line{Shape: r.Shape(), Number: number, Data: data}
	r.locate(line)
	return line
}

// Read overwrites line with the recording's line of that number, which is all
// zeros if it never arrived. It reuses line.Data.
func (r *Recording) Read(number int, line *ingest.Line) error {
	shape := r.Shape()
	*line = ingest.Line{Shape: shape, Number: number, Data: slices.Grow(line.Data[:0], shape.Bytes())[:shape.Bytes()]}
	r.locate(line)
	if row := r.listed[number]; row != nil && row.FarRow >= 0 {
		if _, err := r.far.ReadAt(line.Data, int64(row.FarRow)*int64(len(line.Data))); err != nil {
			return fmt.Errorf("line %d in %s: %w; copy the file again", number, r.far.Name(), err)
		}
		return nil
	}
	return r.ReadLine(number, line.Data)
}

// Name returns the recording's file name, made fit to be a flight id.
func (r *Recording) Name() string { return NameOf(r.HeaderPath) }

// NameOf is [Recording.Name] for a cube that is not open.
func NameOf(path string) string {
	name, _, _ := strings.Cut(filepath.Base(path), ".")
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
