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
