package nonlinear

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The reference tries noise-to-signal ratios from 1e-10 to 10, in quarter decades.
const ratioSteps = 45

func ratioAt(step int) float64 { return 1e-10 * math.Pow(10, float64(step)/4) }

// reference is the test as the paper states it, in float64, with whole kernels
// and the logarithm of the marginal likelihood. Its grid of hyperparameters is
// finer than that of the fast form, and it does not interpolate.
type reference struct {
	endmembers *mat.Dense
	values     [][]float64
	vectors    []*mat.Dense
}

func newReference(tb testing.TB, m *mat.Dense) *reference {
	tb.Helper()
	bands, _ := m.Dims()
	distances := mat.NewDense(bands, bands, nil)
	distances.Apply(func(i, j int, _ float64) float64 {
		return floats.Distance(m.RawRowView(i), m.RawRowView(j), 2)
	}, distances)
	r := &reference{endmembers: m}
	for _, multiple := range []float64{0.25, 0.5, 1, 2, 4, 8, 16} {
		s := multiple * mat.Max(distances)
		var kernel, vectors mat.Dense
		kernel.Apply(func(_, _ int, d float64) float64 { return math.Exp(-d * d / (2 * s * s)) }, distances)
		var eigen mat.EigenSym
		if !eigen.Factorize(mat.NewSymDense(bands, kernel.RawMatrix().Data), true) {
			tb.Fatal("the reference kernel could not be diagonalised")
		}
		eigen.VectorsTo(&vectors)
		r.values, r.vectors = append(r.values, eigen.Values(nil)), append(r.vectors, &vectors)
	}
	return r
}

// test takes pixels as columns.
func (r *reference) test(tb testing.TB, pixels *mat.Dense) (statistics, shares []float64) {
	tb.Helper()
	var abundances, residuals mat.Dense
	if err := abundances.Solve(r.endmembers, pixels); err != nil {
		tb.Fatal(err)
	}
	residuals.Mul(r.endmembers, &abundances)
	residuals.Sub(pixels, &residuals)
	for p, g := range r.misfits(pixels) {
		e, total := mat.Dot(residuals.ColView(p), residuals.ColView(p)), mat.Dot(pixels.ColView(p), pixels.ColView(p))
		if e <= exactFit*total {
			statistics, shares = append(statistics, 1), append(shares, 0)
			continue
		}
		statistics, shares = append(statistics, 2*g/(g+e)), append(shares, max(e-g, 0)/total)
	}
	return statistics, shares
}

// misfits returns each pixel's squared residual under its likeliest process,
// y ~ N(0, variance * (K + rho I)).
func (r *reference) misfits(pixels *mat.Dense) []float64 {
	bands, count := pixels.Dims()
	misfits, best := make([]float64, count), make([]float64, count)
	floats.AddConst(math.Inf(-1), best)
	for k, lambda := range r.values {
		var z mat.Dense
		z.Mul(pixels.T(), r.vectors[k])
		for step := range ratioSteps {
			rho, logDet := ratioAt(step), 0.0
			for _, v := range lambda {
				logDet += math.Log(v + rho)
			}
			for p := range count {
				var variance, g float64
				for i, v := range z.RawRowView(p) {
					weight := v / (lambda[i] + rho)
					variance += v * weight / float64(bands)
					g += rho * weight * rho * weight
				}
				if likelihood := -(float64(bands)*math.Log(variance) + logDet) / 2; likelihood > best[p] {
					best[p], misfits[p] = likelihood, g
				}
			}
		}
	}
	return misfits
}
