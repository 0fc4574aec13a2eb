package ppnmm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The paper's flat prior on abundances suits well-mixed scenes. Real ground
// crowds the corners instead, and each material varies: a flat prior would blow
// the simplex up until it enclosed that variation. Such scenes get the paper's
// other choice of prior, a confident one, centred on their purest pixels.

// richInPurePixels reports whether the corners of the inscribed simplex hold
// far more pixels than an even filling would put there.
func (s *state) richInPurePixels() bool {
	// Corners beyond this abundance are a tenth of the volume.
	count := float64(s.endmembers)
	purity := max(1-math.Pow(0.1/count, 1/(count-1)), 0.6)
	pure := 0
	for n := range s.pixels {
		if floats.Max(s.a.RawRowView(n)) > purity {
			pure++
		}
	}
	return float64(pure) > 0.3*float64(s.pixels)
}

// purest returns the pixels within a margin of the purest of endmember r.
func (s *state) purest(r int) (members []int) {
	const margin = 0.1
	shares := mat.Col(nil, r, s.a)
	cut := min(1, slices.Max(shares)) - margin
	for n, share := range shares {
		if share > cut {
			members = append(members, n)
		}
	}
	return members
}

// anchor sets each endmember to the mean of its purest pixels, and returns a
// prior that holds it there and the variance of that mean.
func (s *state) anchor(start [][]float64) (p prior, doubt *mat.Dense, err error) {
	for range 2 {
		vertices := mat.NewDense(s.endmembers, s.endmembers, nil)
		for r := range s.endmembers {
			members := s.purest(r)
			for _, n := range members {
				floats.AddScaled(vertices.RawRowView(r), 1/float64(len(members)), s.a.RawRowView(n))
			}
		}
		if err := s.moveVertices(vertices); err != nil {
			return p, nil, err
		}
	}
	if err := s.orderLike(start); err != nil {
		return p, nil, err
	}
	doubt = mat.NewDense(s.bands, s.endmembers, nil)
	for r := range s.endmembers {
		var spectra running
		for _, n := range s.purest(r) {
			spectra.add(s.y.RawRowView(n))
		}
		if !XPlane {
		s.m.SetCol(r, spectra.mean)
		}
		for l := range s.bands {
			doubt.Set(l, r, (spectra.squares[l]+s.variance[l])/(spectra.count*spectra.count))
		}
	}
	// The pixels pull with a precision below their number over the noise variance.
	return prior{centre: mat.DenseCopyOf(s.m), precision: XStiff * float64(s.pixels) / s.variance[0]}, doubt, nil
}

var XPlane = false
var XStiff = 1.0
