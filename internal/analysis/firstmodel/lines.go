// Package firstmodel makes a flight's first model from its first lines.
//
// A [Rule] chooses the lines by count alone, and a [Job] turns them into a
// calibration plan and a model. So a live flight, its replay, the pre-flight
// check and the benchmark all start alike.
package firstmodel

import (
	"bytes"
	"errors"
	"iter"
	"slices"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/analysis/profile"
)

const (
	// noisePixels is how many pixels the noise is estimated from, unless there are very many bands.
	noisePixels = 4096

	// MaxBytes bounds the raw lines that one attempt keeps in memory.
	MaxBytes = 32 << 20
)

// ErrMasked means that the lines hold too few usable pixels.
var ErrMasked = errors.New("too many pixels are masked: zero, saturated, NaN or the ignore value; check the lens cap and the sensor's ignore and saturation values")

// constantError stands for ErrMasked where all lines are blank but not zero, since such a value need not be masked.
type constantError struct{}

func (constantError) Error() string {
	return "the lines are constant: each holds one value in all of its pixels and bands; check the lens cap and the exposure, and whether that value marks missing data"
}

func (constantError) Unwrap() error { return ErrMasked }

// A Rule is the choice for one shape of line.
type Rule struct {
	Shape ingest.Shape
	Least int // lines, as a cold start needs
}

// RuleFor returns the rule for a sensor's lines of one shape.
func RuleFor(settings *profile.Profile, shape ingest.Shape) Rule {
	if settings.Library == nil {
		return Rule{Shape: shape, Least: settings.ColdStart.Lines}
	}
	return Rule{Shape: shape}
}

func (r Rule) pixels() int { return max(noisePixels, 4*r.Shape.Bands) }

func (r Rule) usual() int { return max((r.pixels()+r.Shape.Samples-1)/r.Shape.Samples, r.Least) }

// Wanted returns how many lines an attempt waits for, given how many the last
// one had. After a failure the wait doubles, up to a limit.
func (r Rule) Wanted(failed int) int { return failed + min(max(failed, r.usual()), 8*r.usual()) }

// An Attempt looks at the lines from First up to End, counted as they were delivered.
type Attempt struct {
	Rule
	First, End int
	all        bool // no more lines will come
	final      bool // a few usable pixels are better than waiting longer
}

// Attempt returns the attempt on a flight of end lines so far, which may be all. It leaves out very old ones.
func (r Rule) Attempt(end int, all bool) Attempt {
	return Attempt{Rule: r, First: max(end-16*r.usual(), 0), End: end, all: all, final: all || end > 8*r.usual()}
}

// sample reads lines from First on, thinned evenly if they are too many for
// memory. It returns those that are not blank, and the number of the others.
func (a Attempt) sample(from iter.Seq2[*ingest.Line, error]) (lines []*ingest.Line, blanks int, err error) {
	stride, read := ((a.End-a.First)*a.Shape.Bytes()+MaxBytes-1)/MaxBytes, 0
	allZero := true
	for line, err := range from {
		switch {
		case err != nil:
			return nil, 0, err
		case read%stride != 0:
		case blank(line):
			blanks++
			allZero = allZero && !slices.ContainsFunc(line.Data[:line.Type.Size()], func(b byte) bool { return b != 0 })
		default:
			lines = append(lines, line)
		}
		if read++; read == a.End-a.First {
			break
		}
	}
	switch {
	case len(lines) > 0:
		return lines, blanks, nil
	case allZero:
		return nil, blanks, ErrMasked
	}
	return nil, blanks, constantError{}
}

// enough reports whether so many usable pixels, from so many lines, will do.
func (a Attempt) enough(pixels, lines int) bool {
	return a.final || pixels >= min(a.pixels(), lines*a.Shape.Samples)/2
}

// blank reports a line whose samples are all the same, as behind a shutter or
// in the margin of a rectified image.
func blank(line *ingest.Line) bool {
	size := line.Type.Size()
	return bytes.Equal(line.Data[size:], line.Data[:len(line.Data)-size])
}
