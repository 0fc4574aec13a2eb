package gplvm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A process is the Gaussian process over the bands, once the projection P is
// integrated out against its PCA prior N(P̄, s²). With C = ΨU, each band of
// Ȳ = Y - CP̄' has covariance Σ = s²CC' + σ²I (equation 12). By the Woodbury
// identity, all that is needed of it are the eigenvalues of C'C and C'Ȳ.
type process struct {
	pixels      int
	mean        []float64  // of the pixels
	axes        *mat.Dense // P̄', outputs x bands
	rotation    mat.Dense  // V, the eigenvectors of C'C
	eigenvalues []float64  // λ, rising
	cross       mat.Dense  // V'C'Ȳ, outputs x bands
	energy      float64    // |Ȳ|²

	ratio float64 // s²/σ²
	noise float64 // σ²
}

func newProcess(ctx context.Context, pixels *mat.Dense, c *components, m *model) (*process, error) {
	count, bands := pixels.Dims()
	outputs := m.surface.outputs
	g := &process{pixels: count, mean: c.mean, axes: c.axes}
	gram, cross := mat.NewSymDense(outputs, nil), mat.NewDense(outputs, bands, nil)
	p, residual := newPatch(m.surface), make([]float64, bands)
	value := mat.NewVecDense(outputs, p.value)
	for pixel := range count {
		if pixel%checkEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		p.locate(m.surface, m.latent.RawRowView(pixel))
		floats.SubTo(residual, pixels.RawRowView(pixel), c.mean)
		for k, amount := range p.value {
			floats.AddScaled(residual, -amount, c.axes.RawRowView(k))
		}
		for k, amount := range p.value {
			floats.AddScaled(cross.RawRowView(k), amount, residual)
		}
		gram.SymRankOne(gram, 1, value)
		g.energy += floats.Dot(residual, residual)
	}
	var eigen mat.EigenSym
	if math.IsNaN(g.energy) || !eigen.Factorize(gram, true) {
		return nil, errDiverged
	}
	g.eigenvalues = eigen.Values(nil)
	eigen.VectorsTo(&g.rotation)
	g.cross.Mul(g.rotation.T(), cross)
	g.maximise()
	return g, nil
}

// quadratic returns σ² tr(Σ⁻¹ȲȲ') for s²/σ² = ratio.
func (g *process) quadratic(ratio float64) float64 {
	total := g.energy
	for k, eigenvalue := range g.eigenvalues {
		row := g.cross.RawRowView(k)
		total -= floats.Dot(row, row) * ratio / (1 + ratio*eigenvalue)
	}
	return total
}

// logLikelihood returns the logarithm of equation 12.
func (g *process) logLikelihood(ratio, noise float64) float64 {
	logDet := float64(g.pixels) * math.Log(noise)
	for _, eigenvalue := range g.eigenvalues {
		logDet += math.Log1p(ratio * eigenvalue)
	}
	return -(float64(len(g.mean))*logDet + g.quadratic(ratio)/noise) / 2
}

// maximise chooses s² on a grid, and σ² in closed form.
//
// P̄ comes from the same pixels, so the likelihood alone would call it exact and
// predict no spread. The grid therefore starts at the sampling variance of the
// weakest axis.
func (g *process) maximise() {
	best := math.Inf(-1)
	ratio := 1 / max(g.eigenvalues[0], 1e-9*floats.Max(g.eigenvalues))
	for range 30 {
		noise := max(g.quadratic(ratio)/float64(g.pixels*len(g.mean)), math.SmallestNonzeroFloat32)
		if likelihood := g.logLikelihood(ratio, noise); likelihood > best {
			best, g.ratio, g.noise = likelihood, ratio, noise
		}
		ratio *= 2
	}
}

// predict returns the mean spectrum at a point whose U'ψ is value, and the
// variance of each of its bands (equation 14).
func (g *process) predict(value []float64) (spectrum []float64, variance float64) {
	spectrum = append(spectrum, g.mean...)
	variance = g.noise / float64(g.pixels) // of the mean that centred the pixels
	for k, eigenvalue := range g.eigenvalues {
		floats.AddScaled(spectrum, value[k], g.axes.RawRowView(k))
		rotated := mat.Dot(g.rotation.ColView(k), mat.NewVecDense(len(value), value))
		gain := g.ratio / (1 + g.ratio*eigenvalue)
		floats.AddScaled(spectrum, rotated*gain, g.cross.RawRowView(k))
		variance += g.noise * gain * rotated * rotated
	}
	return spectrum, variance
}
