package mkl

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// While no abundance is at zero, the fit at a given u is linear in the pixel.
// Its properties are tabulated at knots of u, which crowd towards both ends.
const knots = 97

// uAt returns the u of a knot. The odds (1-u)/u are the fourth power of the knot's own.
func uAt(knot int) float64 {
	return max(1/(1+math.Pow(float64(knot)/float64(knots-1-knot), 4)), minU)
}

// place returns where u, from 0 to 1, lies among the knots.
func place(u float64) float64 {
	rest := math.Sqrt(math.Sqrt(1 - u))
	return (knots - 1) * rest / (rest + math.Sqrt(math.Sqrt(u)))
}

// A smoother is the fit at one u, with W = ((1-u)K + mu I)⁻¹ and G = I/u + M'WM.
type smoother struct {
	shrink  mat.Dense // G⁻¹/u: h falls short by this times itself
	gain    mat.Dense // G⁻¹M'W: a pixel in the eigenbasis to h
	freedom float64   // the trace of the map from pixel to reconstruction
}

func (s *spectrum) smoother(u float64) *smoother {
	_, count := s.members.Dims()
	var f smoother
	var weighted, normal, leverage mat.Dense
	weighted.Apply(func(i, _ int, m float64) float64 { return m / ((1-u)*s.values[i] + s.mu) }, s.members)
	normal.Mul(s.members.T(), &weighted)
	for j := range count {
		normal.Set(j, j, normal.At(j, j)+1/u)
	}
	// G is definite, so an error can only be a warning about its condition.
	_ = f.shrink.Inverse(&normal)
	f.gain.Mul(&f.shrink, weighted.T())
	f.shrink.Scale(1/u, &f.shrink)
	leverage.Mul(&f.gain, &weighted)
	f.freedom = s.mu * leverage.Trace()
	for _, value := range s.values {
		f.freedom += (1 - u) * value / ((1-u)*value + s.mu)
	}
	return &f
}

// Tabulate returns a quick function of u, from 0 to 1, that gives f of the
// fit's effective degrees of freedom there.
func (m *Unmixer) Tabulate(f func(freedom float64) float64) func(u float32) float32 {
	var table [knots + 1]float64
	for knot := range knots {
		table[knot] = f(m.spectrum.smoother(uAt(knot)).freedom)
	}
	return func(u float32) float32 {
		at := place(float64(u))
		knot := int(at)
		return float32(table[knot] + (at-float64(knot))*(table[knot+1]-table[knot]))
	}
}
