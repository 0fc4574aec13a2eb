package mkl

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
)

// The nonlinear part is read as a Gaussian process of covariance τK. These many
// values of τ are weighed, each half the one before.
const (
	strengths = 28
	strongest = 4.0
)

// varianceInflation allows for τ being judged from only a few coordinates. It is about
// what Student's t adds to a variance at seven degrees of freedom.
const varianceInflation = 1.4

// A tauEstimator estimates τ from what a pixel has outside the endmembers' span, in
// coordinates where the noise is white and K is diagonal.
type tauEstimator struct {
	project *simd.Matrix // a pixel to those coordinates
	cost    *simd.Matrix // their squares and 1 to the negative log posterior of each τ
}

func newTauEstimator(s *spectrum, deviations []float64) (*tauEstimator, error) {
	failed := errors.New("standard errors cannot be worked out for these endmembers; check that they are reflectances, or turn standard errors off")
	size, bands := s.vectors.Dims()
	rank := 1
	for rank < size && s.values[rank] > 1e-11*s.values[0] {
		rank++
	}
	var whiten, members, root, basis, within, shadow, directions mat.Dense
	whiten.Apply(func(band, _ int, v float64) float64 { return v / deviations[band] }, s.vectors.T())
	members.Mul(&whiten, s.members)
	root.Apply(func(_, i int, v float64) float64 { return v * math.Sqrt(s.values[i]) }, whiten.Slice(0, bands, 0, rank))
	var svd mat.SVD
	if !svd.Factorize(&members, mat.SVDThinU) {
		return nil, failed
	}
	svd.UTo(&basis)
	within.Mul(basis.T(), &root)
	shadow.Mul(&basis, &within)
	if root.Sub(&root, &shadow); !svd.Factorize(&root, mat.SVDThinU) {
		return nil, failed
	}
	svd.UTo(&directions)
	singular, kept := svd.Values(nil), 1
	for kept < len(singular) && singular[kept]*singular[kept]*strongest > 0.1 {
		kept++
	}
	var project mat.Dense
	project.Apply(func(_, band int, v float64) float64 { return v / deviations[band] }, directions.Slice(0, bands, 0, kept).T())

	cost := mat.NewDense(strengths, kept+1, nil)
	for step := range strengths {
		tau, row := math.Ldexp(strongest, -step), cost.RawRowView(step)
		row[kept] = -math.Log(tau) / 3 // the prior is even in the cube root of τ
		for i, value := range singular[:kept] {
			variance := 1 + tau*value*value
			row[i] = 0.5 / variance
			row[kept] += math.Log(variance) / 2
		}
	}
	return &tauEstimator{project: simd.NewMatrix(&project), cost: simd.NewMatrix(cost)}, nil
}
