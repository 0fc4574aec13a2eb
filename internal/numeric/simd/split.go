package simd

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const (
	// maxLeading is the most coordinates whose sums fit in the registers beside the energy's.
	maxLeading = maxPanelHeight - 1
	// blockBands is how many bands' residuals are formed at once.
	blockBands = 4
)

// A Splitter divides pixels y into their coordinates c = Qy along a few orthonormal
// rows Q, and the residual y - Q'c. It reads a tile twice, for 2 multiply-adds a
// band for each row and 4 more. It is safe for concurrent use.
type Splitter struct {
	bands, rank int
	leading     panelRun  // the first rows of Q
	others      *Matrix   // nil if there are none
	back        []float32 // -Q' in panels of blockBands, the last filled with zeros
	rounding    *Row      // the most by which |y|² - |c|² can err, as a share of |y|²
}

// NewSplitter copies one or more orthonormal rows.
func NewSplitter(q *mat.Dense) *Splitter {
	rank, bands := q.Dims()
	height := min(rank, maxLeading)
	if rank > maxLeading {
		height = min(rank/2, maxLeading) // a panel of one or two rows is slow
	}
	s := &Splitter{bands: bands, rank: rank, leading: packPanels(q, 0, height, 1), rounding: filled(float32(bands+rank) * 0x1p-22)}
	if height < rank {
		s.others = NewMatrix(q.Slice(height, rank, 0, bands))
	}
	back := mat.NewDense(s.padded(), rank, nil)
	back.Copy(q.T())
	back.Scale(-1, back)
	s.back = packPanels(back, 0, blockBands, s.padded()/blockBands).data
	return s
}

func (s *Splitter) padded() int { return (s.bands + blockBands - 1) / blockBands * blockBands }

func filled(value float32) *Row {
	row := &NewRows(1)[0]
	copy(row[:], slices.Repeat([]float32{value}, Width))
	return row
}

// A Residual is what a [Splitter] leaves of a tile. It is kept only in 16 bits, on
// a scale of each pixel's own, for products with a [PairMatrix].
type Residual struct {
	// Energy is the sum of its squares before they were rounded, and Weighted
	// the same with a weight for each band. The kernels need them side by side.
	Energy, Weighted *Row

	bands       int
	weights     []float32
	packed      []Row // two bands to a row
	scale, step *Row  // to integers and back
	tail        []Row // the last bands, filled up to a block with zeros
}

// NewResidual returns the space that one goroutine needs. Its weights are 0.
func (s *Splitter) NewResidual() *Residual {
	rows := NewRows(4)
	return &Residual{
		Energy: &rows[0], Weighted: &rows[1], scale: &rows[2], step: &rows[3],
		bands: s.bands, weights: make([]float32, s.padded()), packed: NewRows(s.padded() / 2), tail: NewRows(blockBands),
	}
}

// SetWeights copies the weight of each band, for the tiles that follow.
func (r *Residual) SetWeights(weights []float32) { copy(r.weights, weights[:r.bands]) }

var residualScales, leastEnergy = filled(residualScale), filled(negligible)

// Split sets the coordinates and the residual of a tile.
func (s *Splitter) Split(coordinates []Row, r *Residual, tile []Row) {
	if len(coordinates) < s.rank || len(tile) < s.bands || r.bands != s.bands {
		panic(tooFewRows)
	}
	coordinates, tile = coordinates[:s.rank], tile[:s.bands]
	s.leading.mulLeading(coordinates, r.Energy, tile)
	if s.others != nil {
		s.others.Mul(coordinates[s.leading.height:], tile)
	}

	// The scale is needed before the residual is, so it comes from a bound on its length.
	bound := r.step
	Dot(bound, coordinates, coordinates)
	Sub(bound, r.Energy, bound)
	Mul(r.Energy, r.Energy, s.rounding)
	Add(bound, bound, r.Energy)
	Max(bound, leastEnergy, bound)
	Sqrt(bound, bound)
	Div(r.scale, residualScales, bound)
	Div(r.step, bound, residualScales)

	clear(r.Energy[:])
	clear(r.Weighted[:])
	whole := s.bands / blockBands * blockBands
	if whole > 0 {
		r.pack(r.packed, tile[:whole], coordinates, s.back, r.weights)
	}
	if whole < s.bands {
		copy(r.tail, tile[whole:])
		r.pack(r.packed[whole/2:], r.tail, coordinates, s.back[whole*s.rank:], r.weights[whole:])
	}
}

// mulLeadingGeneric sets dst to one panel times src, and energy to the sum of src's squares.
func (r *panelRun) mulLeadingGeneric(dst []Row, energy *Row, src []Row) {
	r.mulGeneric(dst, nil, src)
	clear(energy[:])
	for i := range src {
		for p, v := range &src[i] {
			energy[p] += v * v
		}
	}
}

// packGeneric packs src plus data times the coordinates into dst, and adds to both energies.
func (r *Residual) packGeneric(dst, src, coordinates []Row, data, weights []float32) {
	for band := range src {
		residual := src[band]
		combineRows(&residual, coordinates, data[band/blockBands*blockBands*len(coordinates)+band%blockBands:], blockBands)
		pairs := pairsOf(&dst[band/2])
		for p, v := range &residual {
			r.Energy[p] += v * v
			r.Weighted[p] += weights[band] * (v * v)
			pairs[p][band%2] = int16(math.RoundToEven(float64(v * r.scale[p])))
		}
	}
}
