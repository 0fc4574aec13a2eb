package simplex

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A likelihood scores facets by the density
//
//	p(x) = |det W| Π_r Φ(a_r(x) / s_r) / E[(1 + S e)₊^(R-1)]
//
// where s_r is the noise in barycentric coordinate r, S² = Σ s_r², and e is
// standard normal. This is a uniform simplex whose facets are shaken
// independently. It differs from the true convolution only near corners, and
// its normaliser is exact, so that a wide blur cannot collapse the simplex.
type likelihood struct {
	points, noise *mat.Dense
}

func newLikelihood(points, noise *mat.Dense) *likelihood {
	return &likelihood{points: points, noise: noise}
}

// evaluate returns the mean of -log p and writes its gradient.
func (l *likelihood) evaluate(facets, gradient []float64) float64 {
	_, dims := l.points.Dims()
	all := allFacets(facets, dims)
	normals := all.Slice(0, dims, 0, dims)
	var inverse, shaken mat.Dense
	if inverse.Inverse(normals) != nil {
		return math.Inf(1)
	}
	logDet, _ := mat.LogDet(normals)
	shaken.Mul(all.Slice(0, dims+1, 0, dims), l.noise)
	variances := make([]float64, dims+1)
	for r := range variances {
		variances[r] = floats.Dot(shaken.RawRowView(r), all.RawRowView(r)[:dims])
	}
	value, byVariance := logNormaliser(dims, floats.Sum(variances))
	slopes := mat.NewDense(dims+1, dims+1, nil)
	for r, variance := range variances {
		slope := slopes.RawRowView(r)
		cost, byOwnVariance := l.facetCost(all.RawRowView(r), variance, slope)
		value += cost
		floats.AddScaled(slope[:dims], 2*(byVariance+byOwnVariance), shaken.RawRowView(r))
	}
	for r := range dims {
		row := gradient[r*(dims+1):][:dims+1]
		floats.SubTo(row, slopes.RawRowView(r), slopes.RawRowView(dims))
		for j := range dims {
			row[j] -= inverse.At(j, r)
		}
	}
	return value - logDet
}

// facetCost returns the mean of -log Φ(a/s) and its derivative by s², and
// writes its gradient by the facet at fixed s.
func (l *likelihood) facetCost(facet []float64, variance float64, slope []float64) (cost, byVariance float64) {
	const deepInside = 6 // standard deviations, where Φ is 1 to nine digits
	count, dims := l.points.Dims()
	data := l.points.RawMatrix()
	scale := 1 / math.Sqrt(variance)
	for n := range count {
		point := data.Data[n*data.Stride:][:dims]
		depth := facet[dims]
		for j, x := range point {
			depth += facet[j] * x
		}
		if depth *= scale; depth > deepInside {
			continue
		}
		logP, pull := logCDF(depth)
		cost -= logP
		byVariance += pull * depth
		for j, x := range point {
			slope[j] -= pull * x
		}
		slope[dims] -= pull
	}
	floats.Scale(scale/float64(count), slope)
	return cost / float64(count), byVariance / (2 * variance * float64(count))
}

// logCDF returns log Φ(t) and its derivative. Far outside it goes on as a
// straight line, which bounds the pull of a stray point.
func logCDF(t float64) (value, slope float64) {
	const farOutside = -4
	near := max(t, farOutside)
	p := math.Erfc(-near/math.Sqrt2) / 2
	slope = normalDensity(near) / p
	return math.Log(p) + slope*(t-near), slope
}

func normalDensity(t float64) float64 {
	return math.Exp(-t*t/2) / (math.Sqrt2 * math.SqrtPi)
}

// logNormaliser returns log I_k and its derivative by S², for the moments
// I_k = E[(1 + S e)₊^k], which obey I_k = I_(k-1) + (k-1) S² I_(k-2).
func logNormaliser(k int, variance float64) (value, slope float64) {
	s := math.Sqrt(variance)
	lower := math.Erfc(-1/(s*math.Sqrt2)) / 2
	moment := lower + s*normalDensity(1/s)
	slope = normalDensity(1/s) / (2 * s)
	for i := 2; i <= k; i++ {
		slope = float64(i*(i-1)) / 2 * lower
		lower, moment = moment, moment+float64(i-1)*variance*lower
	}
	return math.Log(moment), slope / moment
}
