package online

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/choice"
	"github.com/swath/swath/internal/pixel/fcls"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/mkl"
	"github.com/swath/swath/internal/pixel/polynomial"
	"github.com/swath/swath/internal/pixel/subspace"
)

// An unmixFunc fills a tile's abundances, the diagnostics that belong to its
// method, and a standard error for each class if the model asks for them. It
// owns scratch space, so each worker has its own.
type unmixFunc func(pixels, abundances []simd.Row, diagnostics *diagnosticRows, standardErrors []simd.Row)

// An unmixMaker returns the unmixFunc of a worker, whose tile projects the pixels before each call.
type unmixMaker func(tile *subspace.Tile) unmixFunc

// A method holds the tables of one way to unmix. Given each band's noise, it
// returns a maker of unmixFuncs that share them.
type method func(noise []float64) (unmixMaker, error)

// newMethod builds the tables of the model's method.
func newMethod(endmembers *mat.Dense, model *Model) (method, error) {
	if model.Library != nil {
		return newClassMethod(endmembers, model)
	}
	switch name := model.Settings.Method; name {
	case MethodMKL:
		mkl, err := newMKL(endmembers, model)
		if err != nil {
			return nil, err
		}
		return withLinearFallback(mkl, endmembers, model)
	case MethodFCLS:
		return newFCLS(endmembers, model)
	case MethodScaled:
		return newScaled(endmembers, model)
	case MethodHapke:
		return newHapke(endmembers, model)
	case MethodPPNMM:
		return newPPNMM(endmembers, model)
	case MethodAuto:
		return newAuto(endmembers, model)
	default:
		return nil, fmt.Errorf("there is no unmixing method %q", name)
	}
}

func newMKL(endmembers *mat.Dense, model *Model) (method, error) {
	tables, err := mkl.New(endmembers, model.Settings.mkl())
	return wiring[*mkl.Worker, *mkl.Errors]{
		newWorker: tables.NewWorker, share: (*mkl.Worker).Share, newErrors: tables.NewErrors,
		fit: func(w *mkl.Worker, pixels, abundances []simd.Row, diagnostics *diagnosticRows) {
			w.Unmix(pixels, abundances, diagnostics.u, diagnostics.residualAngle)
		},
		newMeter: func(e *mkl.Errors, w *mkl.Worker) unmixFunc {
			meter := e.NewMeter(w)
			return func(pixels, abundances []simd.Row, diagnostics *diagnosticRows, dst []simd.Row) {
				meter(dst, pixels, abundances, diagnostics.u, ^simd.Mask(0))
			}
		},
	}.method(model), err
}

func newFCLS(endmembers *mat.Dense, model *Model) (method, error) {
	tables, err := fcls.New(endmembers)
	return wiring[*fcls.Worker, *fcls.Errors]{
		newWorker: tables.NewWorker, newErrors: infallible(tables.NewErrors),
		fit: func(w *fcls.Worker, pixels, abundances []simd.Row, diagnostics *diagnosticRows) {
			w.Unmix(pixels, abundances, diagnostics.residualAngle)
			*diagnostics.u = *lanes.One
		},
		newMeter: func(e *fcls.Errors, _ *fcls.Worker) unmixFunc { return fromPixels(e.NewMeter()) },
	}.method(model), err
}

func newPPNMM(endmembers *mat.Dense, model *Model) (method, error) {
	tables, err := polynomial.New(endmembers, nil)
	return wiring[*polynomial.Worker, *polynomial.Errors]{
		newWorker: tables.NewWorker, newErrors: infallible(tables.NewErrors),
		fit: func(w *polynomial.Worker, pixels, abundances []simd.Row, diagnostics *diagnosticRows) {
			w.Unmix(pixels, abundances, diagnostics.b, diagnostics.residualAngle)
			*diagnostics.u = *lanes.One
		},
		newMeter: func(e *polynomial.Errors, w *polynomial.Worker) unmixFunc { return fromAbundances(e.NewMeter(w)) },
	}.method(model), err
}

func newAuto(endmembers *mat.Dense, model *Model) (method, error) {
	tables, err := choice.New(endmembers, choice.Options{MKL: model.Settings.mkl(), Hapke: model.Settings.hapke()})
	return wiring[*choice.Worker, *choice.Errors]{
		newWorker: tables.NewWorker, share: (*choice.Worker).Share, newErrors: tables.NewErrors,
		fit: func(w *choice.Worker, pixels, abundances []simd.Row, diagnostics *diagnosticRows) {
			w.Unmix(pixels, abundances, diagnostics.choice, diagnostics.u, diagnostics.b, diagnostics.residualAngle)
		},
		newMeter: func(e *choice.Errors, w *choice.Worker) unmixFunc { return fromPixels(e.NewMeter(w)) },
	}.method(model), err
}

func (s Settings) mkl() mkl.Options { return mkl.Options{Kernel: s.Kernel, Width: s.Width, Mu: s.Mu} }
