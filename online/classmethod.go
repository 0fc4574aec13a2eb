package online

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/bundle"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/subspace"
)

// A classMethod holds the tables for a model that has a Library.
type classMethod struct {
	regression   *bundle.Regression
	leastSquares *bundle.LeastSquares  // takes the regression's place, unless it is nil
	albedo       func(float64) float64 // what both work on, or nil for reflectance

	// For each class of the library, its plane, and the endmember that carries its fraction.
	plane, carrier []int
	standardErrors bool
}

// newClassMethod builds the tables for a model that has a Library. The least-squares
// methods fit all of it. The others cannot, and learn from the mixtures that they allow.
func newClassMethod(endmembers *mat.Dense, model *Model) (method, error) {
	all := model.AllSpectra()
	names, classOf := all.Classes()
	library := bundle.Library{Spectra: all.Spectra, ClassOf: classOf}
	c := &classMethod{standardErrors: model.Settings.StandardErrors}
	for _, name := range names {
		c.plane = append(c.plane, slices.Index(model.Classes(), name))
		c.carrier = append(c.carrier, slices.Index(model.Endmembers.Names, name))
	}
	mixing, noise, newResidual := bundle.Linear, model.Noise, newFCLS
	switch name := model.Settings.Method; name {
	case MethodMKL, MethodAuto:
		mixing = bundle.General
	case MethodPPNMM:
		mixing = bundle.Polynomial
	case MethodFCLS:
		c.leastSquares = bundle.NewLeastSquares(library, false)
	case MethodScaled:
		mixing = bundle.Scaled
		newResidual = newScaled
		c.leastSquares = bundle.NewLeastSquares(library, true)
	case MethodHapke:
		newResidual = newHapke
		c.albedo = model.Settings.hapke().Model().Albedo
		library, noise = library.Converted(c.albedo, noise)
		c.leastSquares = bundle.NewLeastSquares(library, false)
	default:
		return nil, fmt.Errorf("there is no unmixing method %q", name)
	}
	plain := *model
	plain.Settings.StandardErrors = false
	residual, err := newResidual(endmembers, &plain)
	if err != nil {
		return nil, err
	}
	if c.regression, err = bundle.Train(library, mixing, noise, model.Settings.Seed); err != nil {
		return nil, err
	}
	// The regression keeps the model's noise, since the library's variation outweighs a change of it.
	return func(noise []float64) (unmixMaker, error) {
		newFirst, err := residual(noise)
		return func(tile *subspace.Tile) unmixFunc { return c.after(newFirst(tile), len(noise)) }, err
	}, nil
}

// after keeps the diagnostics of a first fit by the endmembers, and replaces its fractions.
func (c *classMethod) after(first unmixFunc, bands int) unmixFunc {
	w, fractions := c.regression.NewWorker(), simd.NewRows(len(c.plane))
	var spread, albedos []simd.Row
	var fitter *bundle.Fitter
	if c.standardErrors {
		spread = simd.NewRows(len(c.plane))
	}
	if c.albedo != nil {
		albedos = simd.NewRows(bands)
	}
	if c.leastSquares != nil {
		fitter = c.leastSquares.NewFitter()
	}
	return func(pixels, abundances []simd.Row, diagnostics *diagnosticRows, standardErrors []simd.Row) {
		first(pixels, abundances, diagnostics, nil)
		usable := lanes.Finite(&abundances[0])
		if albedos != nil {
			for band := range albedos {
				for column, reflectance := range &pixels[band] {
					albedos[band][column] = float32(c.albedo(float64(reflectance)))
				}
			}
			pixels = albedos
		}
		w.Unmix(pixels, fractions, spread)
		if fitter != nil {
			for column := range lanes.Columns(usable) {
				diagnostics.brightness[column] = fitter.Replace(column, pixels, fractions, spread)
			}
		}
		clear(abundances)
		for class, carrier := range c.carrier {
			abundances[carrier] = fractions[class]
		}
		for class := range spread {
			standardErrors[c.plane[class]] = spread[class]
		}
		for endmember := range abundances {
			simd.CopyWhere(&abundances[endmember], lanes.NaN, ^usable)
		}
	}
}
