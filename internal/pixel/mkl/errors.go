package mkl

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
)

// Errors holds the tables for standard errors. Any number of workers may share it.
type Errors struct {
	classOf      []int
	tauEstimator *tauEstimator
	knots        [knots]knot
}

// A knot tells how the sums of h over each class, and last over all, err at one u.
type knot struct {
	expected         float64     // the misfit of noise alone
	noise, nonlinear []spread    // the second per unit of τ
	shrink           [][]float64 // h to each sum's shortfall
}

// A spread is the variance of one sum, and its covariance with the total.
type spread struct{ own, shared float64 }

// variance returns that of a class's sum less share times the total.
func variance(spreads []spread, class int, share float64) float64 {
	return spreads[class].own - 2*share*spreads[class].shared + share*share*spreads[len(spreads)-1].own
}

// NewErrors prepares the standard errors of sums of abundances, given each
// band's noise and each endmember's class, counted from 0. They have three
// parts: the noise, the nonlinear part that passes for a linear one, and the
// bias that comes of shrinking h.
func (m *Unmixer) NewErrors(noise []float64, classOf []int) (*Errors, error) {
	s, deviations := m.spectrum, lanes.Deviations(noise)
	tauEstimator, err := newTauEstimator(s, deviations)
	if err != nil {
		return nil, err
	}
	e := &Errors{classOf: slices.Clone(classOf), tauEstimator: tauEstimator}
	total := slices.Max(classOf) + 1
	sums := mat.NewDense(total+1, len(classOf), nil)
	for j, class := range classOf {
		sums.Set(class, j, 1)
		sums.Set(total, j, 1)
	}
	roots := make([]float64, len(s.values))
	for i, value := range s.values {
		roots[i] = math.Sqrt(value)
	}
	for i := range e.knots {
		fit := s.smoother(uAt(i))
		var gain, byBand, shrink mat.Dense
		gain.Mul(sums, &fit.gain)
		byBand.Mul(&gain, s.vectors)
		shrink.Mul(sums, &fit.shrink)
		e.knots[i] = knot{
			expected: lanes.ExpectedMisfit(deviations, fit.freedom),
			noise:    spreads(&byBand, deviations), nonlinear: spreads(&gain, roots),
			shrink: slices.Collect(slices.Chunk(shrink.RawMatrix().Data, len(classOf))),
		}
	}
	return e, nil
}

// spreads returns those of each row of gain, which it overwrites, times independent
// values with the given deviations.
func spreads(gain *mat.Dense, deviations []float64) []spread {
	rows, _ := gain.Dims()
	result := make([]spread, rows)
	for i := rows - 1; i >= 0; i-- {
		row := gain.RawRowView(i)
		floats.Mul(row, deviations)
		result[i] = spread{floats.Dot(row, row), floats.Dot(row, gain.RawRowView(rows-1))}
	}
	return result
}

// NewMeter returns a function that writes a row of standard errors per class,
// for the tile y that w has just unmixed, in the lanes that are wanted.
func (e *Errors) NewMeter(w *Worker) func(dst, y, abundances []simd.Row, u *simd.Row, wanted simd.Mask) {
	size, _ := e.tauEstimator.project.Dims()
	coordinates, costs := simd.NewRows(size+1), simd.NewRows(strengths)
	misfit, at, strength := lanes.NewRow(), lanes.NewRow(), lanes.NewRow()
	coordinates[size] = *lanes.One
	a, shares := make([]float64, len(e.classOf)), make([]float64, slices.Max(e.classOf)+1)
	return func(dst, y, abundances []simd.Row, u *simd.Row, wanted simd.Mask) {
		e.tauEstimator.project.Mul(coordinates, y)
		simd.SquareRows(coordinates[:size])
		e.tauEstimator.cost.Mul(costs, coordinates)
		simd.PosteriorHalving(strength, costs)
		w.Misfit(misfit)
		place(at, u)
		for column := range lanes.Columns(wanted & lanes.Finite(u)) {
			clear(shares)
			for j, class := range e.classOf {
				a[j] = float64(abundances[j][column])
				shares[class] += a[j]
			}
			k := &e.knots[int(at[column]+0.5)]
			tau := varianceInflation * strongest * float64(strength[column]) // its posterior geometric mean
			excess, sum := max(float64(misfit[column])/k.expected, 1), float64(w.sum[column])
			shortfall := floats.Dot(k.shrink[len(shares)], a)
			for class, share := range shares {
				bias := floats.Dot(k.shrink[class], a) - share*shortfall
				random := excess*variance(k.noise, class, share) + tau*variance(k.nonlinear, class, share)
				dst[class][column] = float32(widened(max(random, 0)/(sum*sum), bias))
			}
		}
		for class := range shares {
			lanes.StandardError(&dst[class])
		}
	}
}

// widened returns the square of the error that, doubled, holds 95% of a normal
// law with this variance and a mean of bias. The mean square would hold nearly
// all of it once the bias is the larger part.
func widened(variance, bias float64) float64 {
	const oneSided = 1.69 // deviations beyond which one tail equals both tails beyond 2
	half := (oneSided*math.Sqrt(variance) + math.Sqrt(bias*bias+(2-oneSided)*(2-oneSided)*variance)) / 2
	return half * half
}
