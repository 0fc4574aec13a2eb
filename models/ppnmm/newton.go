package ppnmm

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A newton holds the Gauss-Newton system of a quartic.
type newton struct {
	unknowns, stride  int
	hessian, gradient []float64 // the former with rows of stride
	tangent, pushed   []float64
}

func newNewton(endmembers, size int) *newton {
	stride := endmembers + 1
	return &newton{
		stride: stride, hessian: make([]float64, stride*stride), gradient: make([]float64, stride),
		tangent: make([]float64, size), pushed: make([]float64, size),
	}
}

func (s *newton) row(i int) []float64 { return s.hessian[i*s.stride:][:s.stride] }

// forBand sets up the system in x, without the prior, and returns the energy.
func (s *newton) forBand(q *quartic, x []float64) float64 {
	s.unknowns = len(x)
	n := len(x)
	features(q.phi, x, q.b)
	var energy float64
	for k, value := range q.phi {
		q.pull[k] = floats.Dot(q.row(k), q.phi) - q.target[k]
		energy += value * (q.pull[k] - q.target[k]) / 2
	}
	q.chainRule(s.gradient[:n], x, q.pull)
	for i := range x {
		copy(s.pushed, q.row(i))
		if q.size > n && q.b != 0 {
			for j, xj := range x {
				weight := math.Sqrt2
				if i == j {
					weight = 2
				}
				low, high := min(i, j), max(i, j)
				floats.AddScaled(s.pushed, weight*q.b*xj, q.row(n+low*(2*n-low+1)/2+high-low))
			}
		}
		q.chainRule(s.row(i)[:n], x, s.pushed)
	}
	return energy
}

// forPixel sets up the system in all abundances but the last, which follows
// from their sum, and then b with the given prior precision, unless the model
// is linear. It returns the energy with that prior.
func (s *newton) forPixel(q *quartic, a []float64, precision float64) float64 {
	energy := s.forBand(q, a) + precision*q.b*q.b/2
	n, last := len(a), len(a)-1
	for i := range last {
		s.gradient[i] -= s.gradient[last]
		for j := range last {
			s.row(i)[j] += s.row(last)[last] - s.row(i)[last] - s.row(last)[j]
		}
	}
	if s.unknowns = last; q.size == n {
		return energy
	}
	s.unknowns = n
	features(s.tangent, a, 1)
	squares := s.tangent[n:]
	for k := range s.pushed {
		s.pushed[k] = floats.Dot(q.row(k)[n:], squares)
	}
	cross := s.row(last)[:n]
	q.chainRule(cross, a, s.pushed)
	for i := range last {
		cross[i] -= cross[last]
	}
	cross[last] = floats.Dot(s.pushed[n:], squares) + precision
	s.gradient[last] = floats.Dot(q.pull[n:], squares) + precision*q.b
	return energy
}

// factorise replaces the Hessian's lower triangle by its Cholesky factor. It
// runs for every pixel, on matrices too small to repay a call to LAPACK.
func (s *newton) factorise() bool {
	for i := range s.unknowns {
		row := s.row(i)
		for j := range i + 1 {
			other, sum := s.row(j), row[j]
			for k := range j {
				sum -= row[k] * other[k]
			}
			switch {
			case j < i:
				row[j] = sum / other[j]
			case sum > 0:
				row[j] = math.Sqrt(sum)
			default:
				return false
			}
		}
	}
	return true
}

// solve multiplies x by the inverse of the factorised Hessian.
func (s *newton) solve(x []float64) {
	for i := range s.unknowns {
		row := s.row(i)
		for k := range i {
			x[i] -= row[k] * x[k]
		}
		x[i] /= row[i]
	}
	for i := s.unknowns - 1; i >= 0; i-- {
		row := s.row(i)
		x[i] /= row[i]
		for k := range i {
			x[k] -= row[k] * x[i]
		}
	}
}
