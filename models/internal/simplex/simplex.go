// Package simplex finds the simplex that a cloud of noisy points was drawn
// from, even if no point lies near a vertex.
//
// It maximises the likelihood of a uniform distribution on the simplex, blurred
// by the noise. A narrow blur makes that likelihood nearly a minimum-volume
// problem, which has many local optima, so the blur starts wide and is annealed.
package simplex

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"
)

// blurs are added to the noise in turn, as fractions of the cloud's own
// standard deviation. The last keeps noiseless points well posed.
var blurs = []float64{0.3, 0.12, 0.05, 0.015, 0.002}

// ErrFlat means that the points do not span all of their dimensions.
var ErrFlat = errors.New("the pixels vary in too few ways for that many endmembers; ask for fewer")

// Fit returns the R x vertices of the simplex behind N x points
// whose noise has the given covariance; nil means none. The search begins at
// start and keeps its order of vertices; nil begins at the outermost points.
// No argument is changed. Each of a few hundred steps costs O(N R²).
func Fit(ctx context.Context, points *mat.Dense, noise mat.Symmetric, start *mat.Dense) (vertices *mat.Dense, err error) {
	if err := checkShapes(points, noise, start); err != nil {
		return nil, err
	}
	frame, err := newFrame(points)
	if err != nil {
		return nil, err
	}
	white := frame.whiten(points)
	if start == nil {
		vertices = outermost(white)
	} else {
		vertices = frame.whiten(start)
	}
	facets, err := facetsOf(vertices)
	if err != nil {
		return nil, err
	}
	for _, blur := range blurs {
		covariance, noiseRules := frame.blurred(noise, blur)
		if facets, err = minimise(ctx, newLikelihood(white, covariance), facets); err != nil {
			return nil, err
		}
		if noiseRules {
			covariance, _ = frame.blurred(noise, blurs[len(blurs)-1])
			if facets, err = minimise(ctx, newLikelihood(white, covariance), facets); err != nil {
				return nil, err
			}
			break
		}
	}
	_, dims := points.Dims()
	if vertices, err = verticesOf(facets, dims); err != nil {
		return nil, err
	}
	return frame.restore(vertices), nil
}

func checkShapes(points *mat.Dense, noise mat.Symmetric, start *mat.Dense) error {
	count, dims := points.Dims()
	if count <= dims {
		return fmt.Errorf("%d points cannot outline %d vertices; give more", count, dims+1)
	}
	if noise != nil && noise.SymmetricDim() != dims {
		return fmt.Errorf("the noise has %d dimensions and the points %d", noise.SymmetricDim(), dims)
	}
	if start != nil {
		if rows, columns := start.Dims(); rows != dims+1 || columns != dims {
			return fmt.Errorf("the start is %d x %d, not %d x %d", rows, columns, dims+1, dims)
		}
	}
	return nil
}

// minimise descends from facets. A line search that stalls still leaves the
// best point found, which is all that the next blur needs.
func minimise(ctx context.Context, cost *likelihood, facets []float64) ([]float64, error) {
	// One pass gives both value and gradient, which are asked for separately.
	at, gradient := make([]float64, len(facets)), make([]float64, len(facets))
	value := math.Inf(1)
	evaluate := func(x []float64) float64 {
		if !floats.Equal(at, x) {
			copy(at, x)
			value = cost.evaluate(x, gradient)
		}
		return value
	}
	problem := optimize.Problem{
		Func:   evaluate,
		Grad:   func(dst, x []float64) { evaluate(x); copy(dst, gradient) },
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	settings := &optimize.Settings{
		GradientThreshold: 1e-4,
		FuncEvaluations:   400,
		Converger:         &optimize.FunctionConverge{Absolute: 1e-5, Iterations: 5},
	}
	result, _ := optimize.Minimize(problem, facets, settings, &optimize.LBFGS{})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if result == nil || math.IsInf(result.F, 0) || math.IsNaN(result.F) {
		return nil, ErrFlat
	}
	return result.X, nil
}

// A frame is the coordinates in which the points have zero mean and unit
// covariance, where the search is well scaled.
type frame struct {
	mean          []float64
	root, inverse mat.TriDense // covariance = root' root
}

func newFrame(points *mat.Dense) (*frame, error) {
	_, dims := points.Dims()
	f := &frame{mean: make([]float64, dims)}
	for j := range dims {
		f.mean[j] = stat.Mean(mat.Col(nil, j, points), nil)
	}
	if sum := floats.Sum(f.mean); math.IsNaN(sum) || math.IsInf(sum, 0) {
		return nil, errors.New("a point is not finite; leave it out")
	}
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, points, nil)
	var factors mat.Cholesky
	if !factors.Factorize(&covariance) || factors.Cond() > 1e14 {
		return nil, ErrFlat
	}
	factors.UTo(&f.root)
	if f.inverse.InverseTri(&f.root) != nil {
		return nil, ErrFlat
	}
	return f, nil
}

func (f *frame) whiten(points *mat.Dense) *mat.Dense {
	var centred, white mat.Dense
	centred.Apply(func(_, j int, v float64) float64 { return v - f.mean[j] }, points)
	white.Mul(&centred, &f.inverse)
	return &white
}

func (f *frame) restore(white *mat.Dense) *mat.Dense {
	var points mat.Dense
	points.Mul(white, &f.root)
	points.Apply(func(_, j int, v float64) float64 { return v + f.mean[j] }, &points)
	return &points
}

// blurred returns the whitened noise covariance widened by blur, and whether
// the noise is by now the wider of the two along every axis.
func (f *frame) blurred(noise mat.Symmetric, blur float64) (covariance *mat.Dense, noiseRules bool) {
	dims := len(f.mean)
	covariance = mat.NewDense(dims, dims, nil)
	if noise != nil {
		covariance.Product(f.inverse.T(), noise, &f.inverse)
	}
	noiseRules = true
	for j := range dims {
		noiseRules = noiseRules && covariance.At(j, j) > blur*blur
		covariance.Set(j, j, covariance.At(j, j)+blur*blur)
	}
	return covariance, noiseRules
}
