package online

import (
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/hapke"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/scaled"
)

func newScaled(endmembers *mat.Dense, model *Model) (method, error) {
	tables, err := scaled.New(endmembers)
	return wiring[*scaled.Worker, *scaled.Errors]{
		newWorker: tables.NewWorker, newErrors: infallible(tables.NewErrors),
		fit: func(w *scaled.Worker, pixels, abundances []simd.Row, diagnostics *diagnosticRows) {
			w.Unmix(pixels, abundances, diagnostics.residualAngle)
			w.Brightness(diagnostics.brightness)
			*diagnostics.u = *lanes.One
		},
		newMeter: func(e *scaled.Errors, w *scaled.Worker) unmixFunc { return fromAbundances(e.NewMeter(w)) },
	}.method(model), err
}

func newHapke(endmembers *mat.Dense, model *Model) (method, error) {
	tables, err := hapke.New(endmembers, model.Settings.hapke())
	return wiring[*hapke.Worker, *hapke.Errors]{
		newWorker: tables.NewWorker, newErrors: infallible(tables.NewErrors),
		fit: func(w *hapke.Worker, pixels, abundances []simd.Row, diagnostics *diagnosticRows) {
			w.Unmix(pixels, abundances, diagnostics.residualAngle)
			*diagnostics.u = *lanes.One
		},
		newMeter: func(e *hapke.Errors, w *hapke.Worker) unmixFunc { return fromAbundances(e.NewMeter(w)) },
	}.method(model), err
}

func (s Settings) hapke() hapke.Options {
	return hapke.Options{SunZenith: s.SunZenith, ViewZenith: s.ViewZenith}
}
