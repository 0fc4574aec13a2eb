package simd

import "gonum.org/v1/gonum/mat"

// A Matrix is a constant matrix, packed for products with tiles.
type Matrix struct {
	rows, cols int
	data       []float32
}

// NewMatrix copies m, rounded to float32.
func NewMatrix(m mat.Matrix) *Matrix {
	rows, cols := m.Dims()
	p := &Matrix{rows: rows, cols: cols}
	for i := range rows {
		for j := range cols {
			p.data = append(p.data, float32(m.At(i, j)))
		}
	}
	return p
}

// Dims returns the numbers of rows and columns.
func (m *Matrix) Dims() (rows, cols int) { return m.rows, m.cols }

// Mul sets dst to m times src. Rows beyond the matrix's shape are left alone.
// The tiles must not overlap.
func (m *Matrix) Mul(dst, src []Row) {
	clear(dst[:m.rows])
	m.add(dst, src, 1)
}

// MulSub subtracts m times src from dst. The tiles must not overlap.
func (m *Matrix) MulSub(dst, src []Row) { m.add(dst, src, -1) }

func (m *Matrix) add(dst, src []Row, sign float32) {
	for i := range m.rows {
		for j := range m.cols {
			a := sign * m.data[i*m.cols+j]
			for p := range Width {
				dst[i][p] += a * src[j][p]
			}
		}
	}
}
