package simd

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

const (
	// rotationHeight is the number of rows in a panel of a Rotation.
	rotationHeight = 4
	// mixedScale is the length of a pixel's small coordinates, and of a row of a
	// Rotation, as 16-bit integers. It leaves room for rounding errors in either.
	mixedScale = 32000
	// MixedEnergy is what the energy given to [MixedTile.Set] becomes in the squares of a Rotation.
	MixedEnergy = mixedScale * mixedScale * mixedScale * mixedScale
)

var mixedScales = filled(mixedScale)

// A MixedTile holds coordinates that several Rotations will read, on a scale of
// each pixel's own. The first few are large and stay in float32. The others are
// rounded to 16 bits, which is good to about 1e-5 of their length.
type MixedTile struct {
	exact, pairs []Row
	odd          []Row // a last row without a partner, and zeros
	gain         *Row
}

// NewMixedTile returns space for so many rows, of which the first one or more are exact.
func NewMixedTile(rows, exact int) *MixedTile {
	space := NewRows(3 + exact + (rows-exact)/2 + 1)
	return &MixedTile{gain: &space[0], odd: space[1:3], exact: space[3:][:exact], pairs: space[3+exact:]}
}

// Set copies a tile. Energy is at least the sum of the squares of the rows that are not
// exact. The products are meaningless where it is below 1e-15 of the exact rows' sum.
func (t *MixedTile) Set(tile []Row, energy *Row) {
	Sqrt(t.gain, energy)
	Div(t.gain, mixedScales, t.gain)
	for i := range t.exact {
		Mul(&t.exact[i], &tile[i], t.gain)
	}
	small := tile[len(t.exact):]
	whole := len(small) / 2
	if whole > 0 {
		packPairs(t.pairs[:whole], small, t.gain)
	}
	if len(small)%2 == 1 {
		t.odd[0] = small[2*whole]
		packPairs(t.pairs[whole:][:1], t.odd, t.gain)
	}
}

func packPairsGeneric(dst, src []Row, gain *Row) {
	for i := range 2 * len(dst) {
		pairs := pairsOf(&dst[i/2])
		for p, v := range &src[i] {
			pairs[p][i%2] = int16(math.RoundToEven(float64(v * gain[p])))
		}
	}
}

// A Rotation is a constant matrix whose rows have length one or less, packed for
// products that are then squared. Zeros at the ends of its rows cost nothing.
// It is safe for concurrent use.
//
// Its panels lie one after another, each column by column. The first starts with
// rows of zeros, if the matrix does not fill them.
type Rotation struct {
	rows, cols, exact int
	floats            []float32 // the exact columns
	pairs             []int16   // the others
	counts            []int     // each panel's pairs of columns
}

// NewRotation copies m, for products with the first rows of tiles that have so many exact ones.
func NewRotation(m mat.Matrix, exact int) *Rotation {
	r := &Rotation{exact: exact}
	r.rows, r.cols = m.Dims()
	for first := -r.padding(); first < r.rows; first += rotationHeight {
		r.addPanel(func(i, j int) float64 {
			if first+i < 0 || j >= r.cols || math.Abs(m.At(first+i, j)) < negligible {
				return 0
			}
			return mixedScale * m.At(first+i, j)
		})
	}
	r.pairs = append(r.pairs, 0, 0) // so that it is never empty
	return r
}

func (r *Rotation) addPanel(at func(i, j int) float64) {
	used := r.exact
	for j := range r.cols {
		for i := range rotationHeight {
			if j < r.exact {
				r.floats = append(r.floats, float32(at(i, j)))
			} else if at(i, j) != 0 {
				used = j + 1
			}
		}
	}
	r.counts = append(r.counts, (used-r.exact+1)/2)
	for j := r.exact; j < used; j += 2 {
		for i := range rotationHeight {
			r.pairs = append(r.pairs, int16(math.Round(at(i, j))), int16(math.Round(at(i, j+1))))
		}
	}
}

func (r *Rotation) padding() int { return (rotationHeight - r.rows%rotationHeight) % rotationHeight }

// SquaresRows is the most space that Squares needs for a matrix of so many rows.
func SquaresRows(rows int) int { return rows + rotationHeight - 1 }

// Squares multiplies a tile by the matrix and squares the product, on the scale
// that [MixedEnergy] gives. It returns the rows of space that hold the result.
func (r *Rotation) Squares(space []Row, t *MixedTile) []Row {
	if len(space) < r.padding()+r.rows || len(t.exact) != r.exact || r.exact+2*len(t.pairs) < r.cols {
		panic(tooFewRows)
	}
	r.squares(space, t)
	return space[r.padding():][:r.rows]
}

func (r *Rotation) squaresGeneric(dst []Row, t *MixedTile) {
	floats, columns := r.floats, r.pairs
	for panel, count := range r.counts {
		sums := dst[panel*rotationHeight:][:rotationHeight]
		sumPairs(sums, t.pairs[:count], columns)
		for i := range sums {
			combineRows(&sums[i], t.exact, floats[i:], rotationHeight)
			for p, v := range &sums[i] {
				sums[i][p] = v * v
			}
		}
		floats = floats[r.exact*rotationHeight:]
		columns = columns[2*count*rotationHeight:]
	}
}

// sumPairs sets sums to a panel's 16-bit columns times the rows of pairs. Two rows of
// the panel share each 64-bit product, one in each half.
func sumPairs(sums, pairs []Row, columns []int16) {
	for i := 0; i < rotationHeight; i += 2 {
		var both [Width]int64
		for j := range pairs {
			c := columns[2*(j*rotationHeight+i):][:4]
			first, second := int64(c[0])+int64(c[2])<<32, int64(c[1])+int64(c[3])<<32
			values := pairsOf(&pairs[j])
			for p := range Width {
				both[p] += first*int64(values[p][0]) + second*int64(values[p][1])
			}
		}
		for p, v := range &both {
			low := int32(v) //nolint:gosec // the low half is wanted
			sums[i][p], sums[i+1][p] = float32(low), float32((v-int64(low))>>32)
		}
	}
}
