package gplvm

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

const (
	// cellSize bounds the pixels among which neighbours are sought.
	cellSize = 128

	// lleRidge, a share of the local Gram matrix's trace, keeps the weights
	// bounded where the neighbours are nearly collinear (Roweis and Saul, 2000).
	lleRidge = 1e-3
)

// An embedding is the sparse matrix Λ of locally linear embedding: each pixel
// as an affine combination of its neighbours (equation 7).
type embedding struct {
	count      int       // neighbours of a pixel
	neighbours []int     // pixels x count
	weights    []float64 // pixels x count
}

// embed finds count neighbours for each row of points, and their weights.
//
// The points are halved along their widest axis until a cell is small, and
// neighbours come from the same cell. A point at a cell's edge may miss its
// very nearest, which the prior can afford; an exact search would be close to
// quadratic in this many dimensions.
func embed(ctx context.Context, points *mat.Dense, count int) (*embedding, error) {
	pixels, _ := points.Dims()
	e := &embedding{count, make([]int, pixels*count), make([]float64, pixels*count)}
	cell := make([]int, pixels)
	for i := range cell {
		cell[i] = i
	}
	return e, e.divide(ctx, points, cell)
}

func (e *embedding) divide(ctx context.Context, points *mat.Dense, cell []int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if len(cell) <= max(cellSize, 2*e.count+2) {
		e.link(points, cell)
		e.weigh(points, cell)
		return nil
	}
	axis := widestAxis(points, cell)
	slices.SortFunc(cell, func(a, b int) int { return cmp.Compare(points.At(a, axis), points.At(b, axis)) })
	if err := e.divide(ctx, points, cell[:len(cell)/2]); err != nil {
		return err
	}
	return e.divide(ctx, points, cell[len(cell)/2:])
}

func widestAxis(points *mat.Dense, cell []int) int {
	_, axes := points.Dims()
	values, variances := make([]float64, len(cell)), make([]float64, axes)
	for axis := range variances {
		for i, pixel := range cell {
			values[i] = points.At(pixel, axis)
		}
		variances[axis] = stat.Variance(values, nil)
	}
	return floats.MaxIdx(variances)
}

// of returns the neighbours of a pixel and their weights.
func (e *embedding) of(pixel int) ([]int, []float64) {
	from, to := pixel*e.count, (pixel+1)*e.count
	return e.neighbours[from:to], e.weights[from:to]
}

func (e *embedding) link(points *mat.Dense, cell []int) {
	_, axes := points.Dims()
	distances, offset := make([]float64, len(cell)), make([]float64, axes)
	for own, pixel := range cell {
		for i, other := range cell {
			floats.SubTo(offset, points.RawRowView(other), points.RawRowView(pixel))
			distances[i] = floats.Dot(offset, offset)
		}
		taken := floats.Max(distances) + 1
		distances[own] = 2 * taken
		neighbours, _ := e.of(pixel)
		for i := range neighbours {
			nearest := floats.MinIdx(distances)
			neighbours[i], distances[nearest] = cell[nearest], 2*taken
		}
	}
}

func (e *embedding) weigh(points *mat.Dense, cell []int) {
	_, axes := points.Dims()
	offsets := mat.NewDense(e.count, axes, nil)
	gram, solver := make([]float64, e.count*e.count), newCholesky(e.count)
	for _, pixel := range cell {
		neighbours, weights := e.of(pixel)
		trace := 0.0
		for i, neighbour := range neighbours {
			floats.SubTo(offsets.RawRowView(i), points.RawRowView(neighbour), points.RawRowView(pixel))
			for j := range i + 1 {
				gram[i*e.count+j] = floats.Dot(offsets.RawRowView(i), offsets.RawRowView(j))
			}
			trace += gram[i*e.count+i]
			weights[i] = 1
		}
		// Copies of one pixel have a zero Gram matrix, and keep equal weights.
		if solver.factor(gram, lleRidge*trace) {
			solver.solve(weights)
		}
		floats.Scale(1/floats.Sum(weights), weights)
	}
}

// penalty returns |(I - Λ)X|² / 2 and sets gradient to its gradient in X.
func (e *embedding) penalty(gradient, latent *mat.Dense) float64 {
	pixels, dims := latent.Dims()
	gradient.Zero()
	gap, total := make([]float64, dims), 0.0
	for pixel := range pixels {
		neighbours, weights := e.of(pixel)
		copy(gap, latent.RawRowView(pixel))
		for i, neighbour := range neighbours {
			floats.AddScaled(gap, -weights[i], latent.RawRowView(neighbour))
		}
		total += floats.Dot(gap, gap)
		floats.Add(gradient.RawRowView(pixel), gap)
		for i, neighbour := range neighbours {
			floats.AddScaled(gradient.RawRowView(neighbour), -weights[i], gap)
		}
	}
	return total / 2
}

// stiffness returns, for each pixel, its absolute row sum of |I - Λ|'|I - Λ|.
// As a diagonal matrix this bounds the penalty's Hessian, so all pixels can
// step at once without overshooting.
func (e *embedding) stiffness() []float64 {
	bounds := make([]float64, len(e.weights)/e.count)
	for pixel := range bounds {
		neighbours, weights := e.of(pixel)
		sum := 1 + floats.Norm(weights, 1)
		bounds[pixel] += sum
		for i, neighbour := range neighbours {
			bounds[neighbour] += sum * max(weights[i], -weights[i])
		}
	}
	return bounds
}

// byDensity returns the pixels in order of the distance to their last neighbour.
func (e *embedding) byDensity(points *mat.Dense) []int {
	pixels, _ := points.Dims()
	distances, order := make([]float64, pixels), make([]int, pixels)
	for pixel := range distances {
		neighbours, _ := e.of(pixel)
		distances[pixel] = floats.Distance(points.RawRowView(pixel), points.RawRowView(neighbours[e.count-1]), 2)
	}
	floats.Argsort(distances, order)
	return order
}
