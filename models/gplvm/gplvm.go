package gplvm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/models/extract"
)

var errDiverged = errors.New("the GPLVM fit diverged; try fewer endmembers or other pixels")

// Options configure a fit.
type Options struct {
	// Endmembers is the number of materials, at least 2. Zero means len(Start).
	Endmembers int

	// Seed decides every random draw.
	Seed uint64

	// Start optionally holds spectra to start from. The result keeps their order.
	Start [][]float64

	// Quick takes fewer steps, for use in flight.
	Quick bool

	// Progress, unless nil, is called with fractions that rise to 1.
	Progress func(fraction float64)
}

// A Result is a fitted model. It shares no memory with Fit's arguments.
type Result struct {
	// Spectra and Spread hold each endmember's mean and standard deviation by band.
	Spectra, Spread [][]float64

	// Abundances has one row per pixel, which is non-negative and sums to 1.
	Abundances *mat.Dense

	// Noise is the variance per band that the model leaves unexplained.
	Noise float64
}

// Fit learns endmembers from pixels, one per row, which it does not change.
// Time and memory grow in proportion to their number.
func Fit(ctx context.Context, pixels *mat.Dense, opts Options) (*Result, error) {
	if opts.Endmembers == 0 {
		opts.Endmembers = len(opts.Start)
	}
	if opts.Progress == nil {
		opts.Progress = func(float64) {}
	}
	if err := cmp.Or(ctx.Err(), opts.check(pixels)); err != nil {
		return nil, err
	}
	c, err := reduce(ctx, pixels, opts.Endmembers)
	if err != nil {
		return nil, err
	}
	if err := c.deflate(ctx); err != nil {
		return nil, err
	}
	m, err := newModel(ctx, c)
	if err != nil {
		return nil, err
	}
	corners, err := m.fit(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	result, err := m.result(ctx, pixels, c, corners)
	if err != nil {
		return nil, err
	}
	result.follow(opts.Start)
	opts.Progress(1)
	return result, nil
}

// steps bounds the Gauss-Newton steps of the surface.
func (o Options) steps() int {
	if o.Quick {
		return 12
	}
	return 40
}

// stage reports a stage's own progress as part of the whole.
func (o Options) stage(from, to float64) func(done float64) {
	return func(done float64) { o.Progress(from + (to-from)*done) }
}

func (o Options) check(pixels *mat.Dense) error {
	count, bands := 0, 0
	if pixels != nil {
		count, bands = pixels.Dims()
	}
	fewest := 4 * featureCount(o.Endmembers-1)
	switch {
	case o.Endmembers < 2:
		return fmt.Errorf("cannot fit %d endmembers; ask for at least 2", o.Endmembers)
	case count < fewest:
		return fmt.Errorf("%w: %d endmembers need at least %d pixels, and there are %d; give more pixels or ask for fewer", extract.ErrUnsupported, o.Endmembers, fewest, count)
	case bands < o.Endmembers:
		return fmt.Errorf("%w: %d bands cannot tell %d endmembers apart; ask for fewer", extract.ErrUnsupported, bands, o.Endmembers)
	case len(o.Start) > 0 && len(o.Start) != o.Endmembers:
		return fmt.Errorf("there are %d starting spectra for %d endmembers; give one for each", len(o.Start), o.Endmembers)
	}
	for i, spectrum := range o.Start {
		if len(spectrum) != bands || !finite(spectrum) {
			return fmt.Errorf("starting spectrum %d needs one finite value for each of the %d bands", i+1, bands)
		}
	}
	return nil
}

func finite(values []float64) bool {
	sum := floats.Sum(values)
	return !math.IsNaN(sum) && !math.IsInf(sum, 0)
}

func (r *Result) finite() bool {
	return finite(slices.Concat(r.Spectra...)) && finite(slices.Concat(r.Spread...)) && finite(r.Abundances.RawMatrix().Data)
}
