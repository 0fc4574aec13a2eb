package online

import (
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/subspace"
)

// A wiring joins an unmixer's worker W, and its tables E for standard errors, to the processor.
type wiring[W, E any] struct {
	newWorker func() W
	share     func(W, *subspace.Tile) // nil if the worker projects its own pixels
	fit       func(w W, pixels, abundances []simd.Row, diagnostics *diagnosticRows)
	newErrors func(noise []float64, classOf []int) (E, error)
	// newMeter returns a function that adds the standard errors to what fit has written.
	newMeter func(E, W) unmixFunc
}

// method makes the tables for standard errors only if the model asks for them.
func (p wiring[W, E]) method(model *Model) method {
	wanted := model.Settings.StandardErrors
	return func(noise []float64) (_ unmixMaker, err error) {
		var spread E
		if wanted {
			if spread, err = p.newErrors(noise, model.classOf()); err != nil {
				return nil, err
			}
		}
		return func(tile *subspace.Tile) unmixFunc {
			w := p.newWorker()
			if p.share != nil {
				p.share(w, tile)
			}
			var meter unmixFunc
			if wanted {
				meter = p.newMeter(spread, w)
			}
			return func(pixels, abundances []simd.Row, diagnostics *diagnosticRows, standardErrors []simd.Row) {
				p.fit(w, pixels, abundances, diagnostics)
				if wanted {
					meter(pixels, abundances, diagnostics, standardErrors)
				}
			}
		}, nil
	}
}

// infallible adapts a maker of tables that returns no error.
func infallible[E any](newErrors func([]float64, []int) E) func([]float64, []int) (E, error) {
	return func(noise []float64, classOf []int) (E, error) { return newErrors(noise, classOf), nil }
}

// fromPixels adapts a meter that reads the pixels and their abundances.
func fromPixels(meter func(dst, pixels, abundances []simd.Row)) unmixFunc {
	return func(pixels, abundances []simd.Row, _ *diagnosticRows, dst []simd.Row) { meter(dst, pixels, abundances) }
}

// fromAbundances adapts a meter that reads only the abundances.
func fromAbundances(meter func(dst, abundances []simd.Row)) unmixFunc {
	return func(_, abundances []simd.Row, _ *diagnosticRows, dst []simd.Row) { meter(dst, abundances) }
}
