package novelty

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/stage"
)

// residuals are what the endmembers leave of a sample's pixels, in units of the noise.
type residuals struct {
	pixels     [][]float32
	energies   []float32
	brightness []float64 // the lengths of the whole pixels

	chosen []bool
	sums   *simd.GramSum // of the chosen ones
}

// newResiduals takes the span of the endmembers as orthonormal columns.
func newResiduals(sample *stage.Sample, span *mat.Dense, noise []float64) *residuals {
	count := len(sample.Pixels)
	bands, materials := span.Dims()
	r := &residuals{chosen: make([]bool, count), sums: simd.NewGramSum(bands)}
	gains := simd.NewRows(bands)
	for band, sigma := range noise {
		gains[band] = *lanes.Constant(1 / sigma)
	}
	project, expand := simd.NewMatrix(span.T()), simd.NewMatrix(span)
	weights := simd.NewRows(materials)
	for tile, filled := range sample.EachTile() {
		var whole, left simd.Row
		for band := range tile {
			simd.Mul(&tile[band], &tile[band], &gains[band])
		}
		simd.AddEnergy(&whole, tile)
		project.Mul(weights, tile)
		expand.MulSub(tile, weights)
		simd.AddEnergy(&left, tile)
		r.pixels = append(r.pixels, simd.Columns(tile, filled)...)
		r.energies = append(r.energies, left[:filled]...)
		for _, energy := range whole[:filled] {
			r.brightness = append(r.brightness, math.Sqrt(float64(energy)))
		}
	}
	return r
}

// distances returns each residual's distance under a metric's discount.
func (r *residuals) distances(discount *mat.Dense) []float64 {
	distances := make([]float64, len(r.energies))
	for i, usual := range (&stage.Sample{Pixels: r.pixels}).Energies(discount) {
		distances[i] = math.Sqrt(float64(max(r.energies[i]-usual, 0)))
	}
	return distances
}

// principal returns up to rank leading directions of the residuals whose distance is
// within a limit, each one standard deviation long. Subspace iteration finds them
// in a fraction of a full decomposition's time.
func (r *residuals) principal(distances []float64, limit float64, rank int) (directions [][]float64) {
	chosen := r.choose(distances, limit)
	if rank = min(rank, len(chosen)); rank < 1 {
		return nil
	}
	bands := len(chosen[0])
	image := mat.NewDense(rank, bands, nil)
	for i := range rank {
		for band, value := range chosen[i*len(chosen)/rank] {
			image.Set(i, band, float64(value))
		}
	}
	// The sums are only as exact as float32, and so the products need be no better.
	gram := simd.NewMatrix(mat.NewDense(bands, bands, r.sums.Matrix()))
	basis, product := simd.NewRows(bands), simd.NewRows(bands)
	for range 4 {
		orthonormal(image)
		for i := range rank {
			for band, value := range image.RawRowView(i) {
				basis[band][i] = float32(value)
			}
		}
		gram.Mul(product, basis)
		for i := range rank {
			row := image.RawRowView(i)
			for band := range row {
				row[band] = float64(product[band][i])
			}
		}
	}
	vectors, lengths := leading(mat.DenseCopyOf(image.T()), rank, 0)
	for i, length := range lengths {
		direction := mat.Col(nil, i, vectors)
		floats.Scale(math.Sqrt(length/float64(len(chosen))), direction)
		directions = append(directions, direction)
	}
	return directions
}

// choose makes sums the Gram matrix of the residuals within a limit, and returns
// those. It sums only the ones that have come or gone since the last call.
func (r *residuals) choose(distances []float64, limit float64) (chosen [][]float32) {
	var come, gone [][]float32
	for i, pixel := range r.pixels {
		within := distances[i] <= limit
		switch {
		case within && !r.chosen[i]:
			come = append(come, pixel)
		case !within && r.chosen[i]:
			gone = append(gone, pixel)
		}
		if r.chosen[i] = within; within {
			chosen = append(chosen, pixel)
		}
	}
	r.sums.Add(come, 1)
	r.sums.Add(gone, -1)
	return chosen
}

// orthonormal makes rows orthonormal in place, by Gram and Schmidt's method. A row
// that those before it explain becomes zero.
func orthonormal(m *mat.Dense) {
	const leastShare = 1e-12 // of a row's length, that is more than rounding
	for i, length := range rowNorms(m) {
		row := m.RawRowView(i)
		for j := range i {
			floats.AddScaled(row, -floats.Dot(row, m.RawRowView(j)), m.RawRowView(j))
		}
		if left := math.Sqrt(floats.Dot(row, row)); left > leastShare*length {
			floats.Scale(1/left, row)
		} else {
			clear(row)
		}
	}
}
