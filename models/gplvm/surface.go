package gplvm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A surface is the quadratic map z = U'ψ(x) from a latent point to principal
// components.
//
// The paper's features, R coordinates that sum to 1 and their products, span
// the quadratics in R-1 free coordinates. Here that space has the basis
// 1, x_i, x_i² - 1 and √2 x_i x_j, in which one Gaussian prior on the curvature
// treats all directions alike.
type surface struct {
	dims, outputs int
	weights       []float64 // U, features x outputs
}

func featureCount(dims int) int { return (dims + 1) * (dims + 2) / 2 }

// flatSurface returns the plane that stretches latent axis i by scales[i].
func flatSurface(scales []float64, outputs int) surface {
	dims := len(scales)
	s := surface{dims, outputs, make([]float64, featureCount(dims)*outputs)}
	for i, scale := range scales {
		s.row(1 + i)[i] = scale
	}
	return s
}

func (s surface) clone() surface {
	s.weights = slices.Clone(s.weights)
	return s
}

func (s surface) row(feature int) []float64 {
	return s.weights[feature*s.outputs : (feature+1)*s.outputs]
}

// firstCurved is the index of the first weight of a quadratic feature.
func (s surface) firstCurved() int { return (1 + s.dims) * s.outputs }

// A patch is a surface near one latent point. It is scratch space that serves
// one pixel after another.
type patch struct {
	features []float64   // ψ(x)
	value    []float64   // U'ψ(x)
	tangents [][]float64 // the columns of the Jacobian J
	metric   []float64   // J'J, dims x dims
	factor   cholesky    // of J'J; set by model.visit
}

func newPatch(s surface) *patch {
	p := &patch{
		features: make([]float64, featureCount(s.dims)),
		value:    make([]float64, s.outputs),
		tangents: make([][]float64, s.dims),
		metric:   make([]float64, s.dims*s.dims),
		factor:   newCholesky(s.dims),
	}
	for i := range p.tangents {
		p.tangents[i] = make([]float64, s.outputs)
	}
	return p
}

// locate sets the features and the value at x.
func (p *patch) locate(s surface, x []float64) {
	p.features[0] = 1
	next := 1 + copy(p.features[1:], x)
	for i, xi := range x {
		p.features[next] = xi*xi - 1
		next++
		for _, xj := range x[i+1:] {
			p.features[next] = math.Sqrt2 * xi * xj
			next++
		}
	}
	clear(p.value)
	for feature, amount := range p.features {
		floats.AddScaled(p.value, amount, s.row(feature))
	}
}

// linearise sets the whole patch at x.
func (p *patch) linearise(s surface, x []float64) {
	p.locate(s, x)
	for i, tangent := range p.tangents {
		copy(tangent, s.row(1+i))
	}
	next := 1 + s.dims
	for i := range x {
		floats.AddScaled(p.tangents[i], 2*x[i], s.row(next))
		next++
		for j := i + 1; j < s.dims; j++ {
			floats.AddScaled(p.tangents[i], math.Sqrt2*x[j], s.row(next))
			floats.AddScaled(p.tangents[j], math.Sqrt2*x[i], s.row(next))
			next++
		}
	}
	for i := range x {
		for j := range i + 1 {
			dot := floats.Dot(p.tangents[i], p.tangents[j])
			p.metric[i*s.dims+j], p.metric[j*s.dims+i] = dot, dot
		}
	}
}

// resolve sets residual to z - U'ψ(x), and strain to J' times that.
func (p *patch) resolve(strain, residual, z []float64) {
	floats.SubTo(residual, z, p.value)
	for i, tangent := range p.tangents {
		strain[i] = floats.Dot(tangent, residual)
	}
}

// addByTangents is the adjoint of linearise: it adds to the weights scale times
// the gradient of Σ_i tangent_i · vectors_i at x, for the rows of vectors.
func (s surface) addByTangents(scale float64, x []float64, vectors *mat.Dense) {
	next := 1 + s.dims
	for i := range x {
		floats.AddScaled(s.row(1+i), scale, vectors.RawRowView(i))
		floats.AddScaled(s.row(next), scale*2*x[i], vectors.RawRowView(i))
		next++
		for j := i + 1; j < s.dims; j++ {
			floats.AddScaled(s.row(next), scale*math.Sqrt2*x[j], vectors.RawRowView(i))
			floats.AddScaled(s.row(next), scale*math.Sqrt2*x[i], vectors.RawRowView(j))
			next++
		}
	}
}

// volumeSlope sets slope to the gradient of log |J'J| / 2 in x, given the
// columns of J(J'J)⁻¹ as the rows of duals.
func (s surface) volumeSlope(slope []float64, duals *mat.Dense) {
	clear(slope)
	next := 1 + s.dims
	for i := range slope {
		slope[i] += 2 * floats.Dot(duals.RawRowView(i), s.row(next))
		next++
		for j := i + 1; j < s.dims; j++ {
			slope[j] += math.Sqrt2 * floats.Dot(duals.RawRowView(i), s.row(next))
			slope[i] += math.Sqrt2 * floats.Dot(duals.RawRowView(j), s.row(next))
			next++
		}
	}
}
