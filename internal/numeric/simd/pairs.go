package simd

import (
	"math"
	"unsafe"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The greatest lengths of a residual and of a matrix row, as 16-bit integers.
// With these no sum of products can pass 32 bits.
const residualScale, rowScale = 32700, 65000

// PairError is the standard error of a [PairMatrix]'s product, as a share of the row's length times the residual's.
const PairError = 1e-5

// A PairMatrix is a constant matrix in 16 bits, for products with a [Residual].
// They take half the time of those in float32 on x86. It is safe for concurrent use.
type PairMatrix struct {
	rows, cols int
	runs       []pairRun
}

// A pairRun is a stack of panels, each of height rows and stored by pairs of columns.
type pairRun struct {
	height, panels int
	data           []int16
	gains          []float32 // what 1 stands for in each row
}

// NewPairMatrix copies m.
func NewPairMatrix(m mat.Matrix) *PairMatrix {
	rows, cols := m.Dims()
	packed := &PairMatrix{rows: rows, cols: cols}
	panels := (rows + maxPanelHeight - 1) / maxPanelHeight
	height, taller := rows/panels, rows%panels // as in NewMatrix
	if taller > 0 {
		packed.runs = append(packed.runs, packPairPanels(m, 0, height+1, taller))
	}
	packed.runs = append(packed.runs, packPairPanels(m, taller*(height+1), height, panels-taller))
	return packed
}

func packPairPanels(m mat.Matrix, first, height, panels int) pairRun {
	_, cols := m.Dims()
	pairs := (cols + 1) / 2
	const spare = 1 // NEON reads a pair past the end
	run := pairRun{height: height, panels: panels, data: make([]int16, 2*(panels*pairs*height+spare))}
	row := make([]float64, cols)
	for i := range panels * height {
		mat.Row(row, first+i, m)
		gain := max(floats.Norm(row, 2)/rowScale, floats.Norm(row, math.Inf(1))/math.MaxInt16, negligible)
		run.gains = append(run.gains, float32(gain))
		for j, value := range row {
			pair := (i/height*pairs+j/2)*height + i%height
			run.data[2*pair+j%2] = int16(math.RoundToEven(value / gain))
		}
	}
	return run
}

// Dims returns the numbers of rows and columns.
func (m *PairMatrix) Dims() (rows, cols int) { return m.rows, m.cols }

// Mul sets dst to m times the residual. Rows beyond the matrix's shape are left alone.
func (m *PairMatrix) Mul(dst []Row, r *Residual) {
	if len(dst) < m.rows || r.bands != m.cols {
		panic(tooFewRows)
	}
	for i := range m.runs {
		run := &m.runs[i]
		run.mul(dst, r.packed[:(m.cols+1)/2], r.step)
		dst = dst[run.height*run.panels:]
	}
}

// pairsOf views a packed row as the plain loops arrange it.
func pairsOf(row *Row) *[Width][2]int16 { return (*[Width][2]int16)(unsafe.Pointer(row)) }

// mulGeneric defines the product. For speed it takes two rows at a time, whose
// weights and sums share the halves of 64-bit integers.
func (r *pairRun) mulGeneric(dst, src []Row, step *Row) {
	for low := 0; low < len(r.gains); low += 2 {
		high := min(low+1, len(r.gains)-1)
		lows, highs := r.weights(low, len(src)), r.weights(high, len(src))
		var sums [Width]int64
		for j := range src {
			at := 2 * j * r.height
			a := int64(highs[at])<<32 + int64(lows[at])
			b := int64(highs[at+1])<<32 + int64(lows[at+1])
			pairs := pairsOf(&src[j])
			for p := range sums {
				sums[p] += a*int64(pairs[p][0]) + b*int64(pairs[p][1])
			}
		}
		for p, both := range sums {
			first := int32(both)
			dst[low][p] = float32(first) * step[p] * r.gains[low]
			dst[high][p] = float32((both-int64(first))>>32) * step[p] * r.gains[high]
		}
	}
}

// weights returns the data from a row's first pair on.
func (r *pairRun) weights(row, pairs int) []int16 {
	return r.data[2*(row/r.height*pairs*r.height+row%r.height):]
}
