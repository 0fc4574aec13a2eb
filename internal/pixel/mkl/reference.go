package mkl

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/swath/swath/internal/numeric/lsq"
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/numeric/spectral"
)

// minU stands for u = 0, where h vanishes but h/sum(h) has a limit.
const minU = 1e-4

// A reference unmixes one pixel at a time in float64, with every eigenvalue of
// the spectrum and by plain bisection. It defines the method, and takes the problems that
// float32 cannot resolve.
type reference struct {
	*spectrum
	solver       *lsq.Solver
	y            []float64 // the pixel
	z, fit       []float64 // it and its reconstruction in the eigenbasis, then their lengths outside it
	gram, rhs, h []float64
	misfit       simd.Row // |y - fit|² in each column unmixed
}

func newReference(s *spectrum) *reference {
	size, bands := s.vectors.Dims()
	_, count := s.members.Dims()
	return &reference{
		spectrum: s, solver: lsq.NewSolver(count),
		y: make([]float64, bands), z: make([]float64, size+1), fit: make([]float64, size+1),
		gram: make([]float64, count*count), rhs: make([]float64, count), h: make([]float64, count),
	}
}

// unmix is Worker.Unmix for one column.
func (r *reference) unmix(column int, y, abundances []simd.Row, u, angle *simd.Row) {
	for i := range r.y {
		r.y[i] = float64(y[i][column])
	}
	balance := math.NaN()
	clear(r.h)
	if energy := floats.Dot(r.y, r.y); energy > 0 && !math.IsInf(energy, 0) {
		r.project(r.y)
		balance = r.search()
	}
	sum := floats.Sum(r.h)
	for j, h := range r.h {
		abundances[j][column] = float32(h / sum)
	}
	if !(sum > 0) {
		u[column], angle[column] = float32(math.NaN()), float32(math.NaN())
		return
	}
	distance := floats.Distance(r.z, r.fit, 2)
	r.misfit[column] = float32(distance * distance)
	u[column] = float32(balance)
	angle[column] = float32(spectral.Angle(r.z, r.fit))
}

// project sets z.
func (r *reference) project(pixel []float64) {
	inside := r.z[:len(r.values)]
	for i := range inside {
		inside[i] = floats.Dot(r.vectors.RawRowView(i), pixel)
	}
	r.z[len(inside)] = math.Sqrt(max(floats.Dot(pixel, pixel)-floats.Dot(inside, inside), 0))
}

// search returns the u that minimises J, and leaves its h and fit in r.
func (r *reference) search() float64 {
	if r.slope(1) <= 0 {
		return 1
	}
	low, high, u := minU, 1.0, 1.0
	for range 30 {
		if u = (low + high) / 2; r.slope(u) > 0 {
			high = u
		} else {
			low = u
		}
	}
	return u
}

// slope solves for h at u and returns 2J'(u) = beta'K beta - |h/u|², the
// paper's equation 12, where beta = ((1-u)K + mu I)⁻¹ (y - Mh).
func (r *reference) slope(u float64) float64 {
	count := len(r.h)
	clear(r.gram)
	clear(r.rhs)
	for i, value := range r.values {
		weight, row := 1/((1-u)*value+r.mu), r.members.RawRowView(i)
		floats.AddScaled(r.rhs, weight*r.z[i], row)
		for j, m := range row {
			floats.AddScaled(r.gram[j*count:][:count], weight*m, row)
		}
	}
	for j := range count {
		r.gram[j*count+j] += 1 / u
	}
	r.solver.NNLS(r.h, r.gram, r.rhs)
	slope := -floats.Dot(r.h, r.h) / (u * u)
	for i, value := range r.values {
		beta := (r.z[i] - floats.Dot(r.members.RawRowView(i), r.h)) / ((1-u)*value + r.mu)
		slope += value * beta * beta
		r.fit[i] = r.z[i] - r.mu*beta
	}
	return slope
}
