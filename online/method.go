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
	return func(noise []float64) (_ unmixMaker, err error) {
		var spread *mkl.Errors
		if model.Settings.StandardErrors {
			spread, err = tables.NewErrors(noise, model.classOf())
		}
		return func(tile *subspace.Tile) unmixFunc {
			w := tables.NewWorker()
			w.Share(tile)
			meter := func(_, _, _ []simd.Row, _ *simd.Row, _ simd.Mask) {}
			if spread != nil {
				meter = spread.NewMeter(w)
			}
			return func(pixels, abundances []simd.Row, diagnostics *diagnosticRows, standardErrors []simd.Row) {
				w.Unmix(pixels, abundances, diagnostics.u, diagnostics.residualAngle)
				meter(standardErrors, pixels, abundances, diagnostics.u, ^simd.Mask(0))
			}
		}, err
	}, err
}

func newFCLS(endmembers *mat.Dense, model *Model) (method, error) {
	tables, err := fcls.New(endmembers)
	return func(noise []float64) (_ unmixMaker, err error) {
		var spread *fcls.Errors
		if model.Settings.StandardErrors {
			spread = tables.NewErrors(noise, model.classOf())
		}
		return func(*subspace.Tile) unmixFunc {
			w := tables.NewWorker()
			meter := func(_, _, _ []simd.Row) {}
			if spread != nil {
				meter = spread.NewMeter()
			}
			return func(pixels, abundances []simd.Row, diagnostics *diagnosticRows, standardErrors []simd.Row) {
				w.Unmix(pixels, abundances, diagnostics.residualAngle)
				*diagnostics.u = *lanes.One
				meter(standardErrors, pixels, abundances)
			}
		}, err
	}, err
}

func newPPNMM(endmembers *mat.Dense, model *Model) (method, error) {
	tables, err := polynomial.New(endmembers, nil)
	return func(noise []float64) (_ unmixMaker, err error) {
		var spread *polynomial.Errors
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
				w.Unmix(pixels, abundances, diagnostics.b, diagnostics.residualAngle)
				*diagnostics.u = *lanes.One
				meter(standardErrors, abundances)
			}
		}, err
	}, err
}

func newAuto(endmembers *mat.Dense, model *Model) (method, error) {
	tables, err := choice.New(endmembers, choice.Options{MKL: model.Settings.mkl(), Hapke: model.Settings.hapke()})
	return func(noise []float64) (_ unmixMaker, err error) {
		var spread *choice.Errors
		if model.Settings.StandardErrors {
			spread, err = tables.NewErrors(noise, model.classOf())
		}
		return func(tile *subspace.Tile) unmixFunc {
			w := tables.NewWorker()
			w.Share(tile)
			meter := func(_, _, _ []simd.Row) {}
			if spread != nil {
				meter = spread.NewMeter(w)
			}
			return func(pixels, abundances []simd.Row, diagnostics *diagnosticRows, standardErrors []simd.Row) {
				w.Unmix(pixels, abundances, diagnostics.choice, diagnostics.u, diagnostics.b, diagnostics.residualAngle)
				meter(standardErrors, pixels, abundances)
			}
		}, err
	}, err
}

func (s Settings) mkl() mkl.Options { return mkl.Options{Kernel: s.Kernel, Width: s.Width, Mu: s.Mu} }
