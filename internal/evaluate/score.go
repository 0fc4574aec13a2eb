package evaluate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"
)

// rmse returns the root mean square difference over all elements, which the
// blind papers call RNMSE for abundances and ARE for pixels.
func rmse(got, want mat.Matrix) float64 {
	var difference mat.Dense
	difference.Sub(got, want)
	rows, columns := want.Dims()
	return difference.Norm(2) / math.Sqrt(float64(rows*columns))
}

func angle(p, q []float64) float64 {
	return math.Acos(max(-1, min(floats.Dot(p, q)/(floats.Norm(p, 2)*floats.Norm(q, 2)), 1)))
}

// An estimate is a blind method's answer, with its endmembers in any order.
type estimate struct {
	spectra    [][]float64
	abundances *mat.Dense
}

// score pairs the estimated endmembers with the true ones so that their mean
// angle is least, and returns that angle and the abundances' error in that order.
func (s scene) score(e estimate) (abundanceError, meanAngle float64) {
	count := len(s.spectra)
	var best []int
	for _, order := range combin.Permutations(count, count) {
		mean := 0.0
		for truth, found := range order {
			mean += angle(s.spectra[truth], e.spectra[found]) / float64(count)
		}
		if best == nil || mean < meanAngle {
			best, meanAngle = order, mean
		}
	}
	ordered := mat.DenseCopyOf(e.abundances)
	for truth, found := range best {
		ordered.SetCol(truth, mat.Col(nil, found, e.abundances))
	}
	return rmse(ordered, s.abundances), meanAngle
}
