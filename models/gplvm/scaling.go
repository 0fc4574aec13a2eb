package gplvm

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/lsq"
	"github.com/swath/swath/models/internal/simplex"
)

// scale finds the simplex in the latent space whose vertices are the materials.
func (m *model) scale(ctx context.Context, start *mat.Dense) (*mat.Dense, error) {
	noise, err := m.latentNoise()
	if err != nil {
		return nil, err
	}
	vertices, err := simplex.Fit(ctx, m.latent, noise, start)
	if err != nil && start != nil && ctx.Err() == nil {
		// The given spectra may span no simplex among these pixels.
		return simplex.Fit(ctx, m.latent, noise, nil)
	}
	return vertices, err
}

// latentNoise returns the covariance σ²(J'J)⁻¹ of a latent point's error, at
// the pixels' mean J'J.
func (m *model) latentNoise() (*mat.SymDense, error) {
	pixels, dims := m.latent.Dims()
	p, precision := newPatch(m.surface), make([]float64, dims*dims)
	for pixel := range pixels {
		p.linearise(m.surface, m.latent.RawRowView(pixel))
		floats.AddScaled(precision, 1/(m.noise*float64(pixels)), p.metric)
	}
	var factor mat.Cholesky
	var covariance mat.SymDense
	if !factor.Factorize(mat.NewSymDense(dims, precision)) || factor.InverseTo(&covariance) != nil {
		return nil, errDiverged
	}
	return &covariance, nil
}

// abundances returns, for each pixel, the point of the simplex nearest to its
// latent point, with distance measured on the surface.
func (m *model) abundances(ctx context.Context, vertices *mat.Dense) (*mat.Dense, error) {
	pixels, dims := m.latent.Dims()
	endmembers := dims + 1
	result := mat.NewDense(pixels, endmembers, nil)
	p, solver := newPatch(m.surface), lsq.NewSolver(endmembers)
	reach := mat.NewDense(endmembers, m.surface.outputs, nil) // J(vertex - x)
	gram, zero := make([]float64, endmembers*endmembers), make([]float64, endmembers)
	for pixel := range pixels {
		if pixel%checkEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		x := m.latent.RawRowView(pixel)
		p.linearise(m.surface, x)
		reach.Zero()
		for r := range endmembers {
			for i, tangent := range p.tangents {
				floats.AddScaled(reach.RawRowView(r), vertices.At(r, i)-x[i], tangent)
			}
			for s := range r + 1 {
				dot := floats.Dot(reach.RawRowView(r), reach.RawRowView(s))
				gram[r*endmembers+s], gram[s*endmembers+r] = dot, dot
			}
		}
		solver.FCLS(result.RawRowView(pixel), gram, zero, 0)
	}
	return result, nil
}
