package online

import (
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/subspace"
)

// withLinearFallback returns MKL, with FCLS for the pixels in which MKL finds no
// linear part, and so no fractions. Their u is 0, which no other pixel's is.
func withLinearFallback(mkl method, endmembers *mat.Dense, model *Model) (method, error) {
	fcls, err := newFCLS(endmembers, model)
	return func(noise []float64) (unmixMaker, error) {
		first, err := mkl(noise)
		if err != nil {
			return nil, err
		}
		second, err := fcls(noise)
		return func(tile *subspace.Tile) unmixFunc {
			return fallingBack(first(tile), func() unmixFunc { return second(tile) })
		}, err
	}, err
}

// fallingBack makes its second method only once a pixel needs it.
func fallingBack(first unmixFunc, newSecond func() unmixFunc) unmixFunc {
	var second unmixFunc
	var spareAbundances, spareErrors []simd.Row
	spare := &diagnosticRows{u: lanes.NewRow(), residualAngle: lanes.NewRow()}
	return func(pixels, abundances []simd.Row, diagnostics *diagnosticRows, standardErrors []simd.Row) {
		first(pixels, abundances, diagnostics, standardErrors)
		unsolved := ^lanes.Finite(diagnostics.u)
		if unsolved == 0 {
			return
		}
		if second == nil {
			second = newSecond()
			spareAbundances = simd.NewRows(len(abundances))
			spareErrors = simd.NewRows(len(standardErrors))
		}
		second(pixels, spareAbundances, spare, spareErrors)
		for i := range abundances {
			simd.CopyWhere(&abundances[i], &spareAbundances[i], unsolved)
		}
		for i := range standardErrors {
			simd.CopyWhere(&standardErrors[i], &spareErrors[i], unsolved)
		}
		simd.CopyWhere(diagnostics.residualAngle, spare.residualAngle, unsolved)
		simd.CopyWhere(diagnostics.u, lanes.Zero, unsolved)
	}
}
