// Package cube is the one interface to hyperspectral images on disk. Each
// format is a package that provides a [Format]. Package formats lists them,
// opens a file of any of them, and holds the test that all must pass.
package cube

import (
	"errors"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/base/mapped"
	"github.com/swath/swath/internal/geo"
)

// A Reader streams the lines of an image: its memory does not grow with their
// number. It is not safe for concurrent use.
type Reader interface {
	// Shape returns the form of every line. Sample types that a frame cannot
	// carry become float32.
	Shape() ingest.Shape

	// Lines returns how many whole lines can be read, which is at least 1.
	Lines() int

	// ReadLine reads line n, counted from 0, band-major and little-endian, into
	// dst, which must be Shape().Bytes() long. Lines may be read in any order,
	// though ascending order may be much faster.
	ReadLine(n int, dst []byte) error

	Close() error
}

// Positions gives the place on the ground of each pixel of a cube that is not on
// a map grid. It shares the cube's file, so it is not safe beside ReadLine.
type Positions interface {
	// ReadPositions reads the centres of line n's pixels: WGS 84 degrees, and
	// metres of height. Each slice must be Shape().Samples long. What the file
	// does not give is NaN.
	ReadPositions(n int, lat, lon, elevation []float64) error
}

// A Cube is an open image and what its files say about it.
type Cube struct {
	Reader
	Header Header

	Positions Positions // nil unless the file has one for each pixel

	// Map is nil unless the lines lie in the file as ReadLine delivers them. The caller closes what it returns.
	Map func() *mapped.Lines

	// HeaderPath is the ENVI header that describes the samples in DataPath.
	// Where a file describes itself, both are that file.
	HeaderPath, DataPath string

	Warnings []string // what was guessed or left out, a sentence each
}

// A Header is a cube's metadata. What the format does not state is zero.
type Header struct {
	// Sensor has wavelengths in nanometres, and an ignore value that is rounded
	// as the samples are.
	Sensor ingest.Sensor
	Grid   *geo.Grid

	BandNames []string // one for each band, or nil

	Layout      string // how the samples lie in the file, for display, such as "bil"
	StatedLines int    // more than Lines if the file was cut short
	IsLibrary   bool   // the file holds named spectra, and no scene
	IsDark      bool   // the lines are those that [Options.Dark] asks for
}

// Options are the user's choices in opening a cube. A format ignores those
// that do not concern it.
type Options struct {
	// Variable names the array to read in a file of several. If it is empty,
	// the format chooses.
	Variable string

	// Dark asks for the lines that were recorded with the shutter closed, if the
	// file marks some. They are otherwise left out.
	Dark bool
}

// ErrNoVariable is wrapped by the error for a file that lacks [Options.Variable].
var ErrNoVariable = errors.New("it has no cube named")

// A Format is one way to keep cubes in files.
type Format struct {
	Name string

	// Recognise reports whether the path is of this format, by its name or by
	// start, the first [StartBytes] of the file. That is shorter for a short
	// file, and empty if the path is no readable file.
	Recognise func(path string, start []byte) bool

	// Open returns errors that name the file. The caller closes the cube.
	Open func(path string, options Options) (*Cube, error)
}

// StartBytes is how much of a file [Format.Recognise] is shown.
const StartBytes = 4096
