package ppnmm

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The model is an inner product of the same features on both sides,
//
//	m'a + b (m'a)² = φ(m, 1)'φ(a, b),    φ(x, b) = (x_i, b x_i², √2 b x_i x_j),
//
// so one pixel's abundances and one band's reflectances share all their code.

// featureCount returns the length of φ.
func featureCount(endmembers int, linear bool) int {
	if linear {
		return endmembers
	}
	return endmembers * (endmembers + 3) / 2
}

// features writes φ(x, b), or just x if dst has room for no more.
func features(dst, x []float64, b float64) {
	k := copy(dst, x)
	if k == len(dst) {
		return
	}
	for i, xi := range x {
		dst[k] = b * xi * xi
		k++
		cross := math.Sqrt2 * b * xi
		for _, xj := range x[i+1:] {
			dst[k] = cross * xj
			k++
		}
	}
}

// A quartic is the negative log density of one pixel or one band, up to a constant:
//
//	φ'Gφ/2 - h'φ + p |x - centre|²/2
//
// G holds the other side's moments of orders two to four, so an evaluation
// costs nothing in the number of bands or pixels.
type quartic struct {
	size         int       // of φ
	gram, target []float64 // G and h
	b            float64
	precision    float64 // p; 0 for pixels, whose prior is flat
	centre       []float64
	phi, pull    []float64 // scratch: φ and Gφ - h
}

func newQuartic(size int) *quartic {
	return &quartic{
		size: size, gram: make([]float64, size*size), target: make([]float64, size),
		phi: make([]float64, size), pull: make([]float64, size),
	}
}

func (q *quartic) row(k int) []float64 { return q.gram[k*q.size:][:q.size] }

// evaluate returns the energy at x, and writes its gradient unless that is nil.
func (q *quartic) evaluate(x, gradient []float64) float64 {
	phi := q.phi
	if q.b == 0 {
		phi = phi[:len(x)]
	}
	features(phi, x, q.b)
	var energy float64
	for k, value := range phi {
		q.pull[k] = floats.Dot(q.row(k)[:len(phi)], phi) - q.target[k]
		energy += value * (q.pull[k] - q.target[k]) / 2
	}
	for i, centre := range q.centre {
		energy += q.precision * (x[i] - centre) * (x[i] - centre) / 2
	}
	if gradient != nil {
		q.chainRule(gradient, x, q.pull[:len(phi)])
		for i, centre := range q.centre {
			gradient[i] += q.precision * (x[i] - centre)
		}
	}
	return energy
}

// chainRule turns a derivative by φ into one by x.
func (q *quartic) chainRule(dst, x, byFeature []float64) {
	k := copy(dst, byFeature)
	if k == len(byFeature) {
		return
	}
	for i, xi := range x {
		sum := 2 * q.b * xi * byFeature[k]
		k++
		for j := i + 1; j < len(x); j++ {
			cross := math.Sqrt2 * q.b * byFeature[k]
			sum += cross * x[j]
			dst[j] += cross * xi
			k++
		}
		dst[i] += sum
	}
}

// alongB returns the energy at x as curvature b²/2 - slope b.
func (q *quartic) alongB(x []float64) (curvature, slope float64) {
	features(q.phi, x, 1)
	n := len(x)
	for k := n; k < q.size; k++ {
		row := q.row(k)
		curvature += q.phi[k] * floats.Dot(row[n:], q.phi[n:])
		slope += q.phi[k] * (q.target[k] - floats.Dot(row[:n], x))
	}
	return curvature, slope
}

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

// addOuter adds weight v v' to the upper triangle of a square matrix.
func addOuter(square []float64, weight float64, v []float64) {
	for k, value := range v {
		floats.AddScaled(square[k*len(v)+k:(k+1)*len(v)], weight*value, v[k:])
	}
}

// mirror copies the upper triangle of a square matrix to the lower.
func mirror(square []float64, size int) {
	for i := range size {
		for j := range i {
			square[i*size+j] = square[j*size+i]
		}
	}
}

// values returns the storage of a matrix that is not a view.
func values(m *mat.Dense) []float64 { return m.RawMatrix().Data }
