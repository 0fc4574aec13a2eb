package online

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/simd"
	"github.com/swath/swath/online/fcls"
	"github.com/swath/swath/online/mkl"
)

// An unmixFunc fills a tile's abundances, and the diagnostics that belong to
// its method. It owns scratch space, so each worker has its own.
type unmixFunc func(pixels, abundances, diagnostics []simd.Row)

// newUnmixer builds the tables of the model's method, and returns a maker of
// unmixFuncs that share them.
func newUnmixer(endmembers *mat.Dense, model *Model) (func() unmixFunc, error) {
	switch settings := model.Settings; settings.Method {
	case MethodMKL:
		tables, err := mkl.New(endmembers, settings.mkl())
		return func() unmixFunc {
			w := tables.NewWorker()
			return func(pixels, abundances, diagnostics []simd.Row) {
				w.Unmix(pixels, abundances, &diagnostics[U], &diagnostics[ResidualAngle])
			}
		}, err
	case MethodFCLS:
		tables, err := fcls.New(endmembers)
		return func() unmixFunc {
			w := tables.NewWorker()
			return func(pixels, abundances, diagnostics []simd.Row) {
				w.Unmix(pixels, abundances, &diagnostics[ResidualAngle])
				for column := range diagnostics[U] {
					diagnostics[U][column] = 1
				}
			}
		}, err
	default:
		return nil, fmt.Errorf("there is no unmixing method %q", settings.Method)
	}
}

func (s Settings) mkl() mkl.Options { return mkl.Options{Kernel: s.Kernel, Width: s.Width, Mu: s.Mu} }
