package ppnmm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// fitPlane maximises the posterior without the bounds on abundances and
// endmembers, with white noise and a Gaussian b. That fixes the plane of the
// linear mixtures, though not the simplex within it.
//
// Pixels and bands take Gauss-Newton steps in turn. Alone they would creep
// along the valley in which the plane trades against b, so the endmembers
// carry momentum, which is dropped whenever the cost rises.
func (s *state) fitPlane(ctx context.Context, iterations int, progress func(float64)) error {
	previous := slices.Clone(values(s.m))
	lastCost, run, calm := math.Inf(1), 0.0, 0
	for iteration := range iterations {
		determined, err := s.descendPixels(ctx)
		if err != nil {
			return err
		}
		residual, bEnergy := s.descendBands(), floats.Dot(s.b, s.b)
		if math.IsNaN(residual + bEnergy) {
			return errDiverged
		}
		cost := residual/s.variance[0] + bEnergy/s.bVariance
		gain := lastCost - cost
		s.setVariance(residual / (float64(s.pixels*(s.bands-s.endmembers+1)) - determined))
		if !s.linear {
			// MacKay's update, which unlike EM falls quickly on a linear scene.
			s.bVariance = min(max(bEnergy/determined, 1e-8), widestB*widestB)
		}
		lastCost = residual/s.variance[0] + bEnergy/s.bVariance
		if calm++; math.Abs(gain) > 1e-5*float64(s.pixels) {
			calm = 0
		}
		if calm == 3 || iteration == iterations-1 {
			break
		}
		if run++; gain < 0 {
			run = 1
		}
		for i, value := range values(s.m) {
			values(s.m)[i] += (run - 1) / (run + 2) * (value - previous[i])
			previous[i] = value
		}
		progress(float64(iteration+1) / float64(iterations))
	}
	return nil
}

// widestB bounds the prior standard deviation of b during the plane's fit. On
// real ground b would otherwise grow to stand in for brightness.
const widestB = 0.5

// descendPixels improves every pixel. It returns how many of the b the data,
// rather than the prior, determine.
func (s *state) descendPixels(ctx context.Context) (determined float64, err error) {
	last := s.endmembers - 1
	trial, step := make([]float64, s.endmembers), s.system.gradient
	err = s.eachPixel(ctx, func(_ int, q *quartic, a []float64) {
		energy, b := s.system.forPixel(q, a, 1/s.bVariance), q.b
		if !s.system.factorise() {
			return
		}
		s.system.solve(step)
		if !s.linear {
			pivot := s.system.row(last)[last]
			determined += 1 - 1/(pivot*pivot*s.bVariance)
		}
		for length := 1.0; length > 0.1; length /= 2 {
			floats.AddScaledTo(trial[:last], a[:last], -length, step[:last])
			trial[last] = 1 - floats.Sum(trial[:last])
			if !s.linear {
				q.b = b - length*step[last]
			}
			if q.evaluate(trial, nil)+q.b*q.b/(2*s.bVariance) <= energy+1e-3 {
				copy(a, trial)
				return
			}
		}
		q.b = b
	})
	return max(determined, 1e-9), err
}

// descendBands improves every band and returns the sum of squared errors.
func (s *state) descendBands() (residual float64) {
	trial, step := make([]float64, s.endmembers), s.system.gradient[:s.endmembers]
	for l := range s.bands {
		q, m := s.loadBand(l), s.m.RawRowView(l)
		if energy := s.system.forBand(q, m); s.system.factorise() {
			s.system.solve(step)
			for length := 1.0; length > 0.1; length /= 2 {
				if floats.AddScaledTo(trial, m, -length, step); q.evaluate(trial, nil) <= energy {
					copy(m, trial)
					break
				}
			}
		}
		residual += s.residual(l)
	}
	return residual
}

// abundanceNoise returns the covariance of the error in all abundances but the
// last, averaged over the pixels.
func (s *state) abundanceNoise(ctx context.Context) (*mat.SymDense, error) {
	dims := s.endmembers - 1
	sum, column := make([]float64, dims*dims), make([]float64, s.endmembers)
	err := s.eachPixel(ctx, func(_ int, q *quartic, a []float64) {
		if s.system.forPixel(q, a, 1/s.bVariance); !s.system.factorise() {
			return
		}
		for j := range dims {
			clear(column)
			column[j] = 1 / float64(s.pixels)
			s.system.solve(column)
			floats.Add(sum[j*dims:][:dims], column[:dims])
		}
	})
	return mat.NewSymDense(dims, sum), err
}
