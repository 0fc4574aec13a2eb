package simplex

import (
	"errors"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var errCollapsed = errors.New("two or more endmembers cannot be told apart; ask for fewer, or start from other spectra")

// The search moves facets, not vertices, because a point's barycentric
// coordinates are linear in them: a_r = w_r'x + c_r. They are stored as the
// rows (w_r, c_r) for r < R-1; the last follows from Σ a_r = 1.

func facetsOf(vertices *mat.Dense) ([]float64, error) {
	count, dims := vertices.Dims()
	lifted := mat.NewDense(count, count, nil)
	lifted.Copy(vertices.T())
	for r := range count {
		lifted.Set(dims, r, 1)
	}
	var facets mat.Dense
	if facets.Inverse(lifted) != nil {
		return nil, errCollapsed
	}
	return facets.RawMatrix().Data[:dims*count], nil
}

func verticesOf(facets []float64, dims int) (*mat.Dense, error) {
	var lifted mat.Dense
	if lifted.Inverse(allFacets(facets, dims)) != nil {
		return nil, errCollapsed
	}
	return mat.DenseCopyOf(lifted.Slice(0, dims, 0, dims+1).T()), nil
}

// allFacets returns the R x R matrix that includes the last facet.
func allFacets(facets []float64, dims int) *mat.Dense {
	all := mat.NewDense(dims+1, dims+1, nil)
	copy(all.RawMatrix().Data, facets)
	last := all.RawRowView(dims)
	last[dims] = 1
	for r := range dims {
		floats.Sub(last, all.RawRowView(r))
	}
	return all
}

// outermost picks R of the centred points by successive projection: each is
// the farthest from the span of those before it.
func outermost(points *mat.Dense) *mat.Dense {
	count, dims := points.Dims()
	rest := mat.NewDense(count, dims+1, nil)
	rest.Copy(points)
	for n := range count {
		rest.Set(n, dims, 1)
	}
	vertices := mat.NewDense(dims+1, dims, nil)
	lengths := make([]float64, count)
	for r := range dims + 1 {
		for n := range count {
			lengths[n] = floats.Norm(rest.RawRowView(n), 2)
		}
		best := floats.MaxIdx(lengths)
		vertices.SetRow(r, points.RawRowView(best))
		axis := floats.ScaleTo(make([]float64, dims+1), 1/lengths[best], rest.RawRowView(best))
		for n := range count {
			row := rest.RawRowView(n)
			floats.AddScaled(row, -floats.Dot(row, axis), axis)
		}
	}
	return vertices
}
