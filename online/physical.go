package online

import (
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/hapke"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/scaled"
	"github.com/swath/swath/internal/pixel/subspace"
)

func newScaled(endmembers *mat.Dense, model *Model) (method, error) {
	tables, err := scaled.New(endmembers)
	return func(noise []float64) (unmixMaker, error) {
		var spread *scaled.Errors
		if model.Settings.StandardErrors {
			spread = tables.NewErrors(noise, model.classOf())
		}
		return func(*subspace.Tile) unmixFunc {
			w := tables.NewWorker()
			meter := func(_, _ []simd.Row) {}
			if spread != nil {
				meter = spread.NewMeter(w)
			}
			return func(pixels, abundances []simd.Row, diagnostics *diagnosticRows, standardErrors []simd.Row) {
				w.Unmix(pixels, abundances, diagnostics.residualAngle)
				w.Brightness(diagnostics.brightness)
				*diagnostics.u = *lanes.One
				meter(standardErrors, abundances)
			}
		}, nil
	}, err
}

func newHapke(endmembers *mat.Dense, model *Model) (method, error) {
	tables, err := hapke.New(endmembers, model.Settings.hapke())
	return func(noise []float64) (unmixMaker, error) {
		var spread *hapke.Errors
		if model.Settings.StandardErrors {
			spread = tables.NewErrors(noise, model.classOf())
		}
		return func(*subspace.Tile) unmixFunc {
			w := tables.NewWorker()
			meter := func(_, _ []simd.Row) {}
			if spread != nil {
				meter = spread.NewMeter(w)
			}
			return func(pixels, abundances []simd.Row, diagnostics *diagnosticRows, standardErrors []simd.Row) {
				w.Unmix(pixels, abundances, diagnostics.residualAngle)
				*diagnostics.u = *lanes.One
				meter(standardErrors, abundances)
			}
		}, nil
	}, err
}

func (s Settings) hapke() hapke.Options {
	return hapke.Options{SunZenith: s.SunZenith, ViewZenith: s.ViewZenith}
}
