package simd

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// maxPanelHeight is the most rows whose sums fit in the registers.
const maxPanelHeight = 6

// negligible coefficients are stored as zero: denormal numbers are slow.
const negligible = 1e-30

// A Matrix is a constant matrix, packed for products with tiles. It is safe
// for concurrent use.
type Matrix struct {
	rows, cols int
	runs       []panelRun
}

// A panelRun is a stack of panels, each of height rows and stored column by column.
type panelRun struct {
	height, panels int
	data           []float32
}

// NewMatrix copies m, rounded to float32.
func NewMatrix(m mat.Matrix) *Matrix {
	rows, cols := m.Dims()
	packed := &Matrix{rows: rows, cols: cols}
	if rows == 0 || cols == 0 {
		return packed
	}
	// Heights differ by one at most, since a last panel of one or two rows
	// would have too few independent sums to keep the processor busy.
	panels := (rows + maxPanelHeight - 1) / maxPanelHeight
	height, taller := rows/panels, rows%panels
	if taller > 0 {
		packed.runs = append(packed.runs, packPanels(m, 0, height+1, taller))
	}
	packed.runs = append(packed.runs, packPanels(m, taller*(height+1), height, panels-taller))
	return packed
}

func packPanels(m mat.Matrix, first, height, panels int) panelRun {
	_, cols := m.Dims()
	data := make([]float32, 0, panels*height*cols)
	for panel := range panels {
		for j := range cols {
			for i := range height {
				value := m.At(first+panel*height+i, j)
				if math.Abs(value) < negligible {
					value = 0
				}
				data = append(data, float32(value))
			}
		}
	}
	return panelRun{height, panels, data}
}

// Dims returns the numbers of rows and columns.
func (m *Matrix) Dims() (rows, cols int) { return m.rows, m.cols }

// Mul sets dst to m times src. Rows beyond the matrix's shape are left alone.
// The rows read and the rows written must not overlap.
func (m *Matrix) Mul(dst, src []Row) {
	if m.cols == 0 {
		clear(dst[:m.rows])
	}
	m.product(dst, src, false)
}

// MulSub subtracts m times src from dst, under the same rules as Mul.
func (m *Matrix) MulSub(dst, src []Row) { m.product(dst, src, true) }

func (m *Matrix) product(dst, src []Row, subtract bool) {
	if len(dst) < m.rows || len(src) < m.cols {
		panic("simd: a tile has too few rows for the matrix")
	}
	for i := range m.runs {
		run := &m.runs[i]
		run.mul(dst, src[:m.cols], subtract)
		dst = dst[run.height*run.panels:]
	}
}

// mulGeneric defines the product. It keeps the sums of eight pixels in registers.
func (r *panelRun) mulGeneric(dst, src []Row, subtract bool) {
	for row := range r.height * r.panels {
		coefficients := r.data[row/r.height*r.height*len(src)+row%r.height:]
		for p := 0; p < Width; p += 8 {
			sums := dotEight(coefficients, r.height, src, p)
			out := dst[row][p : p+8]
			for i, sum := range sums {
				if subtract {
					sum = out[i] - sum
				}
				out[i] = sum
			}
		}
	}
}

func dotEight(coefficients []float32, stride int, src []Row, first int) [8]float32 {
	var s0, s1, s2, s3, s4, s5, s6, s7 float32
	first &= Width - 8 // shows the compiler that the columns are in range
	for j := range src {
		a, x := coefficients[j*stride], (*[8]float32)(src[j][first:])
		s0 += a * x[0]
		s1 += a * x[1]
		s2 += a * x[2]
		s3 += a * x[3]
		s4 += a * x[4]
		s5 += a * x[5]
		s6 += a * x[6]
		s7 += a * x[7]
	}
	return [8]float32{s0, s1, s2, s3, s4, s5, s6, s7}
}
