package gplvm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// settled is the gain in log posterior below which a step ends the search.
	settled = 0.05

	// halvings bounds the line search.
	halvings = 5
)

// learn maximises the posterior in at most steps Gauss-Newton steps. Between
// them it sets the noise and the weight of the curvature prior to the values
// that the evidence prefers. The noise stays at or above floor.
func (m *model) learn(ctx context.Context, steps int, floor float64, progress func(float64)) error {
	// The first step may bend the surface by a tenth of its extent.
	m.flatness = 100 / floats.Dot(m.surface.weights, m.surface.weights)
	equations := newSystem(m.surface)
	for i := range steps {
		before := m.cost()
		if err := equations.assemble(ctx, m); err != nil {
			return err
		}
		step, err := equations.solve(ctx, m)
		if err != nil {
			return err
		}
		after, err := m.advance(ctx, step, before)
		if err != nil {
			return err
		}
		determined, err := equations.determined(ctx, m)
		if err != nil {
			return err
		}
		gain, flatness := (before-after)/m.noise, m.flatness
		m.reweigh(determined, floor)
		progress(float64(i+1) / float64(steps))
		if gain < settled && math.Abs(math.Log(m.flatness/flatness)) < 0.1 {
			break
		}
	}
	return nil
}

// advance moves the surface by step, or by as much of it as lowers the cost,
// and returns the new cost. If nothing does, the model stays as it was.
func (m *model) advance(ctx context.Context, step []float64, cost float64) (float64, error) {
	surface, latent, strain := m.surface.clone(), mat.DenseCopyOf(m.latent), m.strain()
	for range halvings {
		floats.Add(m.surface.weights, step)
		if err := m.follow(ctx, strain); err != nil {
			return 0, err
		}
		if trial := m.cost(); trial < cost {
			return trial, nil
		}
		copy(m.surface.weights, surface.weights)
		m.latent.Copy(latent)
		floats.Scale(0.5, step)
	}
	return cost, nil
}

// reweigh applies MacKay's (1992) fixed-point updates of the evidence: each
// variance is its sum of squares over its degrees of freedom.
func (m *model) reweigh(determined, floor float64) {
	pixels, dims := m.latent.Dims()
	freedom := float64(pixels*(m.surface.outputs-dims)) - determined
	m.noise = max(m.misfit()/max(freedom, 1), floor)

	// On a linear scene α grows without end. It stops where the prior
	// outweighs the pixels a thousandfold, and the surface is flat.
	limit := 1e3 * float64(pixels) / m.noise
	curvature := m.surface.weights[m.surface.firstCurved():]
	m.flatness = min(max(determined, 1e-3)/floats.Dot(curvature, curvature), 10*m.flatness, limit)
}
