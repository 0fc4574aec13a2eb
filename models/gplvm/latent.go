package gplvm

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// lleWeight is the paper's γ, for latent points on the scale of abundances.
	lleWeight = 1e3

	// checkEvery is the number of pixels between two looks at the context.
	checkEvery = 64

	// longestMove bounds one step of a latent point, in standard deviations of
	// the scene, for where the surface folds and its tangents say little.
	longestMove = 0.5
)

// A model is the posterior of the latent points X and the surface U, given the
// pixels' principal components Z. Times σ², its negative logarithm is
//
//	|Z - Ψ(X)U|²/2 + σ²γ |(I - Λ)X|²/2 + σ²α |curvature of U|²/2
type model struct {
	scores    *mat.Dense // Z
	latent    *mat.Dense // X
	surface   surface    // U
	noise     float64    // σ²
	locality  float64    // γ
	flatness  float64    // α
	embedding *embedding // Λ

	stiffness []float64  // see embedding.stiffness
	pull      *mat.Dense // the gradient of roughness in X, as of its last call
}

// newModel starts from the principal plane, with latent points of unit variance.
func newModel(ctx context.Context, c *components) (*model, error) {
	pixels, outputs := c.scores.Dims()
	endmembers := len(c.scales) + 1
	embedding, err := embed(ctx, c.scores, endmembers)
	if err != nil {
		return nil, err
	}
	latent := mat.NewDense(pixels, len(c.scales), nil)
	for pixel := range pixels {
		floats.DivTo(latent.RawRowView(pixel), c.scores.RawRowView(pixel)[:len(c.scales)], c.scales)
	}
	return &model{
		scores:  c.scores,
		latent:  latent,
		surface: flatSurface(c.scales, outputs),
		noise:   c.noise,
		// Uniform abundances have variance 1/R(R+1) along any axis of their plane.
		locality:  lleWeight / float64(endmembers*(endmembers+1)),
		embedding: embedding,
		stiffness: embedding.stiffness(),
		pull:      mat.NewDense(pixels, len(c.scales), nil),
	}, nil
}

// misfit returns |Z - Ψ(X)U|².
func (m *model) misfit() float64 {
	pixels, _ := m.latent.Dims()
	p, total := newPatch(m.surface), 0.0
	for pixel := range pixels {
		p.locate(m.surface, m.latent.RawRowView(pixel))
		floats.Sub(p.value, m.scores.RawRowView(pixel))
		total += floats.Dot(p.value, p.value)
	}
	return total
}

// cost returns the negative log posterior times σ², and brings pull up to date.
func (m *model) cost() float64 {
	curvature := m.surface.weights[m.surface.firstCurved():]
	return m.misfit()/2 + m.roughness() + m.noise*m.flatness*floats.Dot(curvature, curvature)/2
}

// roughness returns the embedding's part of the cost, and brings pull up to date.
func (m *model) roughness() float64 {
	penalty := m.embedding.penalty(m.pull, m.latent)
	floats.Scale(m.noise*m.locality, m.pull.RawMatrix().Data)
	return m.noise * m.locality * penalty
}

// strain returns J'(z - U'ψ(x)) for each pixel: how hard it pulls its latent point.
func (m *model) strain() *mat.Dense {
	pixels, dims := m.latent.Dims()
	strain, p := mat.NewDense(pixels, dims, nil), newPatch(m.surface)
	residual := make([]float64, m.surface.outputs)
	for pixel := range pixels {
		p.linearise(m.surface, m.latent.RawRowView(pixel))
		p.resolve(strain.RawRowView(pixel), residual, m.scores.RawRowView(pixel))
	}
	return strain
}

// follow moves the latent points after the surface has changed, until each is
// under the strain it had before. They move together and smoothly, which the
// embedding hardly resists.
func (m *model) follow(ctx context.Context, strain *mat.Dense) error {
	for range 2 {
		if err := m.sweep(ctx, strain, 0); err != nil {
			return err
		}
	}
	return m.relax(ctx)
}

// relax moves each latent point towards the balance of its pixel and its neighbours.
func (m *model) relax(ctx context.Context) error {
	m.roughness()
	return m.sweep(ctx, m.pull, m.noise*m.locality)
}

// sweep takes one Gauss-Newton step for each latent point, towards where its
// strain equals balance, held back by restraint times the embedding's stiffness.
func (m *model) sweep(ctx context.Context, balance *mat.Dense, restraint float64) error {
	pixels, dims := m.latent.Dims()
	p, solver := newPatch(m.surface), newCholesky(dims)
	step, residual := make([]float64, dims), make([]float64, m.surface.outputs)
	for pixel := range pixels {
		if pixel%checkEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		x := m.latent.RawRowView(pixel)
		p.linearise(m.surface, x)
		p.resolve(step, residual, m.scores.RawRowView(pixel))
		floats.Sub(step, balance.RawRowView(pixel))
		if !solver.factor(p.metric, m.noise+restraint*m.stiffness[pixel]) {
			return errDiverged
		}
		solver.solve(step)
		floats.AddScaled(x, min(1, longestMove/floats.Norm(step, 2)), step)
	}
	return nil
}
