package ppnmm

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// drawB draws b from its Bernoulli-Gaussian prior times the likelihood
// exp(slope b - curvature b²/2), and returns its chance of being non-zero:
// equations 18 and 19 of the paper, in logarithms.
func (c *chain) drawB(curvature, slope float64) (b, chance float64) {
	precision := curvature + 1/c.bVariance
	logOdds := c.logOdds + (slope*slope/precision-math.Log(precision*c.bVariance))/2
	chance = 1 / (1 + math.Exp(-logOdds))
	if c.rng.Float64() < chance {
		b = slope/precision + c.rng.NormFloat64()/math.Sqrt(precision)
	}
	return b, chance
}

// A ridge is the line along which one pixel's abundances make up for a change
// in b. The posterior is long in that direction, and moves of one or the other
// alone would creep. Ridges are fixed after burn-in.
type ridge struct {
	direction []float64 // change of the abundances per unit of b
	around    float64   // the b at which it was measured
	curvature float64   // of the energy along it; 0 if unusable
}

func (c *chain) measureRidge(r *ridge, q *quartic, a []float64) {
	last := len(a) - 1
	r.around, r.curvature = q.b, 0
	if c.system.forPixel(q, a, 1/c.bVariance); !c.system.factorise() {
		return
	}
	// The inverse Hessian's last column is the covariance of everything with b.
	clear(r.direction)
	r.direction[last] = 1
	c.system.solve(r.direction)
	variance := r.direction[last]
	floats.Scale(1/variance, r.direction)
	r.direction[last] = -floats.Sum(r.direction[:last])
	r.curvature = max(0, 1/variance-1/c.bVariance)
}

// slide is a Metropolis-Hastings move along the ridge from a point of the given
// energy. It proposes b from a parabola that depends on the line alone, not on
// the place on it, so the prior cancels and only the parabola's error is judged.
func (c *chain) slide(r *ridge, q *quartic, a []float64, energy float64) {
	if r.curvature == 0 {
		return
	}
	from := q.b
	energyAt := func(b float64) float64 {
		floats.AddScaledTo(c.trial, a, b-from, r.direction)
		q.b = b
		return q.evaluate(c.trial, nil)
	}
	width := 1 / math.Sqrt(r.curvature+1/c.bVariance)
	slope := r.curvature*r.around - (energyAt(r.around+width)-energyAt(r.around-width))/(2*width)
	to, _ := c.drawB(r.curvature, slope)
	expected := (to - from) * (r.curvature*(to+from)/2 - slope)
	excess := energyAt(to) - energy - expected
	if floats.Min(c.trial) >= 0 && c.rng.ExpFloat64() > excess {
		copy(a, c.trial)
	} else {
		q.b = from
	}
}

// drawHyperparameters draws the variance of b and the share of nonlinear
// pixels: equations 21 and 22, with n1 the number of non-zero b.
func (c *chain) drawHyperparameters() {
	const shape, scale = 0.1, 0.1
	nonzero := float64(floats.Count(func(b float64) bool { return b != 0 }, c.b))
	// With no non-zero b this is the bare prior, whose draws can overflow.
	c.bVariance = min((scale+floats.Dot(c.b, c.b)/2)/c.gamma(shape+nonzero/2), 1e4)
	c.logOdds = math.Log(c.gamma(nonzero+1) / c.gamma(float64(c.pixels)-nonzero+1))
}
