package gplvm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/swath/swath/models/internal/subspace"
)

// deflate rotates the components so that the first R-1 lie along the surface.
//
// Where two materials are alike, the scene can bend by more than they differ,
// and a fit that starts from the leading components takes the bend for an axis
// and folds. So each axis in turn is the widest direction of what quadratics of
// the earlier axes leave unexplained.
func (c *components) deflate(ctx context.Context) error {
	pixels, outputs := c.scores.Dims()
	for axis := 1; axis < len(c.scales); axis++ {
		rest := c.scores.Slice(0, pixels, axis, outputs).(*mat.Dense)
		unexplained, err := c.unexplained(ctx, axis, rest)
		if err != nil {
			return err
		}
		_, rotation, err := subspace.Leading(unexplained, outputs-axis)
		if err != nil {
			return err
		}
		var turned mat.Dense
		directions, scores := mat.DenseCopyOf(rotation.T()), make([]float64, outputs-axis)
		for pixel := range pixels {
			for k := range scores {
				scores[k] = floats.Dot(directions.RawRowView(k), rest.RawRowView(pixel))
			}
			rest.SetRow(pixel, scores)
		}
		axes := c.axes.Slice(axis, outputs, 0, len(c.mean)).(*mat.Dense)
		turned.Mul(directions, axes)
		axes.Copy(&turned)
		c.scales[axis] = math.Sqrt(stat.PopVariance(mat.Col(nil, 0, rest), nil))
	}
	return nil
}

// unexplained returns the covariance of rest after regression on the quadratics
// of the first dims scores.
func (c *components) unexplained(ctx context.Context, dims int, rest *mat.Dense) (*mat.SymDense, error) {
	pixels, outputs := rest.Dims()
	features := featureCount(dims)
	size := features + outputs
	moments, row := make([]float64, size*size), make([]float64, size)
	blank, x := flatSurface(c.scales[:dims], dims), make([]float64, dims)
	p := newPatch(blank)
	for pixel := range pixels {
		if pixel%checkEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		p.locate(blank, floats.DivTo(x, c.scores.RawRowView(pixel)[:dims], c.scales[:dims]))
		copy(row[copy(row, p.features):], rest.RawRowView(pixel))
		for i, value := range row {
			floats.AddScaled(moments[i*size:][:i+1], value/float64(pixels), row[:i+1])
		}
	}
	// The covariance is the Schur complement of the features' own moments.
	factor := newCholesky(size)
	for i := range features {
		if !factor.factorRow(i, moments, 1e-6) {
			return nil, errDiverged
		}
	}
	covariance := mat.NewSymDense(outputs, nil)
	for i := range outputs {
		own := moments[(features+i)*size:]
		factor.forward(own[:features])
		for j := range i + 1 {
			covariance.SetSym(i, j, own[features+j]-floats.Dot(own[:features], moments[(features+j)*size:][:features]))
		}
	}
	return covariance, nil
}
