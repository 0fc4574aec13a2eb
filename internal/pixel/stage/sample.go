package stage

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
)

// A Sample is one or more usable, calibrated pixels of recent ground. Some of
// them may be the very things that a detector looks for.
type Sample struct {
	Pixels [][]float32 // must not be changed
}

// NewSample copies a matrix that has a pixel in each row.
func NewSample(pixels *mat.Dense) *Sample { return NewThinSample(pixels, math.MaxInt) }

// NewThinSample is NewSample for only the pixels that [Sample.Thin] keeps.
func NewThinSample(pixels *mat.Dense, most int) *Sample {
	all, bands := pixels.Dims()
	count := min(all, most)
	values := make([]float32, count*bands)
	s := &Sample{Pixels: make([][]float32, count)}
	for i := range s.Pixels {
		s.Pixels[i] = values[i*bands:][:bands]
		for band, value := range pixels.RawRowView(i * all / count) {
			s.Pixels[i][band] = float32(value)
		}
	}
	return s
}

// Bands returns the length of a pixel.
func (s *Sample) Bands() int { return len(s.Pixels[0]) }

// Where returns the pixels whose index passes a test, or all of them if none does.
func (s *Sample) Where(keep func(index int) bool) *Sample {
	kept := &Sample{Pixels: make([][]float32, 0, len(s.Pixels))}
	for i, pixel := range s.Pixels {
		if keep(i) {
			kept.Pixels = append(kept.Pixels, pixel)
		}
	}
	if len(kept.Pixels) == 0 || len(kept.Pixels) == len(s.Pixels) {
		return s
	}
	return kept
}

// Thin returns at most so many pixels, evenly spread.
func (s *Sample) Thin(most int) *Sample {
	if len(s.Pixels) <= most {
		return s
	}
	thinned := &Sample{Pixels: make([][]float32, most)}
	for i := range thinned.Pixels {
		thinned.Pixels[i] = s.Pixels[i*len(s.Pixels)/most]
	}
	return thinned
}

// Dense returns a copy with a pixel in each row.
func (s *Sample) Dense() *mat.Dense {
	dense := mat.NewDense(len(s.Pixels), s.Bands(), nil)
	for i, pixel := range s.Pixels {
		row := dense.RawRowView(i)
		for band, value := range pixel {
			row[band] = float64(value)
		}
	}
	return dense
}

// Mean returns the mean spectrum.
func (s *Sample) Mean() []float64 {
	mean := make([]float64, s.Bands())
	for _, pixel := range s.Pixels {
		for band, value := range pixel[:len(mean)] {
			mean[band] += float64(value)
		}
	}
	for band := range mean {
		mean[band] /= float64(len(s.Pixels))
	}
	return mean
}

// Moments returns the mean and the covariance about it, on the vector kernels.
// An entry is good to about 1e-7 of the largest.
func (s *Sample) Moments() (mean []float64, covariance *mat.SymDense) {
	mean = s.Mean()
	centre := make([]float32, len(mean))
	for band, value := range mean {
		centre[band] = float32(value)
	}
	covariance = mat.NewSymDense(len(mean), simd.Gram(s.Pixels, centre))
	covariance.ScaleSym(1/float64(len(s.Pixels)), covariance)
	return mean, covariance
}

// Tiles returns a copy of the pixels as tiles. The last one ends in columns of zeros.
func (s *Sample) Tiles() (tiles [][]simd.Row) {
	for tile := range s.EachTile() {
		tiles = append(tiles, simd.NewRows(len(tile)))
		copy(tiles[len(tiles)-1], tile)
	}
	return tiles
}

// EachTile yields the pixels a tile at a time, with the number of columns that they
// fill. The others are zero. A tile is the caller's to change, until the next one.
func (s *Sample) EachTile() iter.Seq2[[]simd.Row, int] {
	return func(yield func([]simd.Row, int) bool) {
		if len(s.Pixels) == 0 {
			return
		}
		tile := simd.NewRows(s.Bands())
		for pixels := range slices.Chunk(s.Pixels, simd.Width) {
			simd.SetColumns(tile, pixels)
			if !yield(tile, len(pixels)) {
				return
			}
		}
	}
}

// Run returns each of a kernel's outputs, with a value for each pixel.
func (s *Sample) Run(kernel Kernel, outputs int) [][]float32 {
	rows := simd.NewRows(outputs)
	values := make([][]float32, outputs)
	for output := range values {
		values[output] = make([]float32, 0, len(s.Pixels))
	}
	for tile, count := range s.EachTile() {
		kernel(tile, rows)
		for output := range rows {
			values[output] = append(values[output], rows[output][:count]...)
		}
	}
	return values
}

// Energies returns the squared length of a matrix's product with each pixel, or of the pixel itself if it is nil.
func (s *Sample) Energies(matrix *mat.Dense) []float32 {
	var packed *simd.Matrix
	var product []simd.Row
	if matrix != nil {
		packed = simd.NewMatrix(matrix)
		product = simd.NewRows(matrix.RawMatrix().Rows)
	}
	energies := make([]float32, 0, len(s.Pixels))
	for tile, count := range s.EachTile() {
		if packed != nil {
			packed.Mul(product, tile)
			tile = product
		}
		var sums simd.Row
		simd.AddEnergy(&sums, tile)
		energies = append(energies, sums[:count]...)
	}
	return energies
}
