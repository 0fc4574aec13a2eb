package polynomial

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/lowrank"
	"github.com/swath/swath/internal/numeric/simd"
)

const (
	// A spectrum adds to a basis if it has this share of its length outside it.
	negligible = 1e-5
	// A frame serves if the model's terms have at most this share of their length
	// outside it. That part is dropped from pixel and model alike, so it biases nothing.
	framing = 1e-3
)

// chooseBasis returns orthonormal rows for the model's terms, and the map from a worker's input to them.
func (m *Unmixer) chooseBasis(frame *mat.Dense) (basis, project *mat.Dense) {
	terms := stack(m.spectra, m.products)
	if frame != nil {
		inside := inner(terms, frame)
		kept := inside.Norm(2) / terms.Norm(2)
		if m.framed = 1-kept*kept < framing*framing; m.framed {
			basis, project = &mat.Dense{}, span(inside)
			basis.Mul(project, frame)
			return basis, project
		}
	}
	basis = span(terms)
	return basis, basis
}

// pairwise returns the packed products of rows, those of two different rows times a factor.
func pairwise(rows *mat.Dense, factor float64) *mat.Dense {
	count, bands := rows.Dims()
	products := mat.NewDense(simd.Triangle(count), bands, nil)
	for j := range count {
		for i := range j + 1 {
			product := floats.MulTo(products.RawRowView(simd.Triangle(j)+i), rows.RawRowView(i), rows.RawRowView(j))
			if i < j {
				floats.Scale(factor, product)
			}
		}
	}
	return products
}

func span(rows *mat.Dense) *mat.Dense { return lowrank.Span(rows, negligible) }

// inner returns the product of each row of a with each row of b.
func inner(a, b *mat.Dense) *mat.Dense {
	var product mat.Dense
	product.Mul(a, b.T())
	return &product
}

func stack(a, b *mat.Dense) *mat.Dense {
	var both mat.Dense
	both.Stack(a, b)
	return &both
}
