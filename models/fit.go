package models

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/models/extract"
	"github.com/swath/swath/models/gplvm"
	"github.com/swath/swath/models/ppnmm"
)

// ErrUnsupported is wrapped by errors that mean the pixels cannot give the
// endmembers asked for: too few pixels, a flat scene, or too many endmembers.
// Other pixels may do better.
var ErrUnsupported = extract.ErrUnsupported

// Names returns the values that Options.Model may take.
func Names() []string {
	return []string{"auto", "gplvm", "ppnmm", "ulmm", "vca", "nfindr", "geodesic"}
}

// Options configure a fit.
type Options struct {
	// Model is one of Names. Empty means auto, which is quick and assumes least.
	Model string
	// Endmembers is how many to find; 0 estimates the number.
	Endmembers int
	// Seed decides every random draw.
	Seed uint64
	// Progress, unless nil, is called with fractions that rise to 1.
	Progress func(fraction float64)
}

// Fit learns endmembers from pixels, one per row, which it does not change.
// The same pixels and options give the same result.
func Fit(ctx context.Context, pixels *mat.Dense, opts Options) (result *Result, err error) {
	if opts.Model != "" && !slices.Contains(Names(), opts.Model) {
		return nil, fmt.Errorf("unknown model %q: use one of %s", opts.Model, strings.Join(Names(), ", "))
	}
	if pixels == nil || pixels.IsEmpty() {
		return nil, fmt.Errorf("%w: there are no usable pixels; check what masks them", ErrUnsupported)
	}
	if opts.Endmembers == 0 {
		opts.Endmembers, err = extract.Count(pixels)
	} else {
		err = extract.Check(pixels, opts.Endmembers)
	}
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	switch opts.Model {
	case "gplvm":
		result, err = fitGPLVM(ctx, pixels, opts)
	case "ppnmm", "ulmm":
		result, err = fitPPNMM(ctx, pixels, opts)
	default:
		result, err = fitGeometry(ctx, pixels, opts)
	}
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	if opts.Progress != nil {
		opts.Progress(1)
	}
	return result, nil
}

func fitGeometry(ctx context.Context, pixels *mat.Dense, opts Options) (r *Result, err error) {
	r = &Result{}
	switch opts.Model {
	case "vca":
		r.Spectra, err = extract.VCA(pixels, opts.Endmembers, opts.Seed)
	case "nfindr":
		r.Spectra, err = extract.NFINDR(pixels, opts.Endmembers, opts.Seed)
	case "geodesic":
		r.Spectra, err = extract.Geodesic(pixels, opts.Endmembers, opts.Seed)
	default:
		r.Spectra, r.Spread, err = extract.Auto(ctx, pixels, opts.Endmembers, opts.Seed)
	}
	if err != nil {
		return nil, err
	}
	if r.mixture, err = newMixture(r.Spectra, nil, nil); err != nil {
		return nil, err
	}
	r.Abundances = mat.NewDense(pixels.RawMatrix().Rows, opts.Endmembers, nil)
	unmixer := r.NewUnmixer()
	for i := range pixels.RawMatrix().Rows {
		unmixer.Unmix(r.Abundances.RawRowView(i), pixels.RawRowView(i))
	}
	return r, nil
}

func fitGPLVM(ctx context.Context, pixels *mat.Dense, opts Options) (*Result, error) {
	fit, err := gplvm.Fit(ctx, pixels, gplvm.Options{Endmembers: opts.Endmembers, Seed: opts.Seed, Progress: opts.Progress})
	if err != nil {
		return nil, err
	}
	r := &Result{Spectra: fit.Spectra, Spread: fit.Spread, Abundances: fit.Abundances, GPLVM: fit}
	r.mixture, err = bilinearMixture(pixels, fit.Spectra, fit.Abundances)
	return r, err
}

func fitPPNMM(ctx context.Context, pixels *mat.Dense, opts Options) (*Result, error) {
	linear := opts.Model == "ulmm"
	fit, err := ppnmm.Fit(ctx, pixels, ppnmm.Options{Endmembers: opts.Endmembers, Seed: opts.Seed, Linear: linear, Progress: opts.Progress})
	if err != nil {
		return nil, unsupported{err} // with these options, only the pixels can be at fault
	}
	r := &Result{Spectra: fit.Spectra, Spread: fit.Spread, Abundances: fit.Abundances, PPNMM: fit}
	if linear {
		r.mixture, err = newMixture(fit.Spectra, nil, fit.Noise)
	} else {
		r.mixture, err = polynomialMixture(fit)
	}
	return r, err
}

// unsupported makes a model's own refusal wrap ErrUnsupported, and keeps its words.
type unsupported struct{ error }

func (u unsupported) Unwrap() []error { return []error{ErrUnsupported, u.error} }
