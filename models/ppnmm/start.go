package ppnmm

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/models/internal/simplex"
	"github.com/swath/swath/models/internal/subspace"
)

// vaguePrecision is the paper's 1/s² for endmembers about which nothing is known.
const vaguePrecision = 1.0 / 50

// guessPlane starts from principal components. Variation in b can outweigh that
// of a material, so its direction, the squared mean pixel, is ignored when the
// plane's axes are chosen.
func (s *state) guessPlane(ctx context.Context) error {
	dims, count := s.endmembers-1, min(s.endmembers+1, s.bands-1)
	pca, err := subspace.PCA(s.y, count, true)
	if err = errors.Join(err, ctx.Err()); err != nil {
		return err
	}
	// Noise alone gives eigenvalues up to the Marchenko-Pastur edge.
	edge := math.Pow(1+math.Sqrt(float64(s.bands)/float64(s.pixels)), 2)
	if pca.Eigenvalues[dims-1] < 1.2*edge*max(pca.NoiseVariance(), leastVariance) {
		return errUnsupported(s.endmembers)
	}
	bend := floats.MulTo(make([]float64, s.bands), pca.Mean, pca.Mean)
	roots, along := make([]float64, count), mat.NewVecDense(count, nil)
	deflated := mat.NewSymDense(count, nil)
	for k, eigenvalue := range pca.Eigenvalues {
		roots[k] = math.Sqrt(max(eigenvalue, leastVariance))
		along.SetVec(k, roots[k]*floats.Dot(bend, mat.Col(nil, k, pca.Basis)))
		deflated.SetSym(k, k, eigenvalue)
	}
	if !s.linear {
		deflated.SymRankOne(deflated, -1/max(floats.Dot(bend, bend), leastVariance), along)
	}
	_, axes, err := subspace.Leading(deflated, dims)
	if err != nil {
		return err
	}
	// The first simplex is the mean and a standard deviation along each axis.
	s.m.SetCol(dims, pca.Mean)
	for j := range dims {
		axis := mat.Col(nil, j, axes)
		s.m.SetCol(j, pca.Spectrum(floats.MulTo(make([]float64, count), axis, roots)))
		floats.Div(axis, roots)
		for n := range s.pixels {
			s.a.Set(n, j, floats.Dot(axis, pca.Scores.RawRowView(n)))
		}
	}
	for n := range s.pixels {
		s.a.Set(n, dims, 1-floats.Sum(s.a.RawRowView(n)))
	}
	s.setVariance(pca.NoiseVariance())
	s.bVariance = 0.04
	return nil
}

// findEndmembers moves the state close to the posterior's mode and returns the
// endmembers' prior. If that rests on pure pixels, doubt is its own variance.
func (s *state) findEndmembers(ctx context.Context, start [][]float64, iterations int, progress func(float64)) (p prior, doubt *mat.Dense, err error) {
	if err := s.fitPlane(ctx, iterations, progress); err != nil {
		return p, nil, err
	}
	if err := s.inscribe(); err != nil {
		return p, nil, err
	}
	if s.richInPurePixels() {
		return s.anchor(start)
	}
	noise, err := s.abundanceNoise(ctx)
	if err != nil {
		return p, nil, err
	}
	dims := s.endmembers - 1
	corners := mat.NewDense(s.endmembers, dims, nil)
	for j := range dims {
		corners.Set(j, j, 1)
	}
	fitted, err := simplex.Fit(ctx, s.a.Slice(0, s.pixels, 0, dims).(*mat.Dense), noise, corners)
	if err != nil {
		return p, nil, err
	}
	vertices := mat.NewDense(s.endmembers, s.endmembers, nil)
	vertices.Copy(fitted)
	for r := range s.endmembers {
		vertices.Set(r, dims, 1-floats.Sum(fitted.RawRowView(r)))
	}
	if err := errors.Join(s.moveVertices(vertices), s.orderLike(start)); err != nil {
		return p, nil, err
	}
	return prior{centre: mat.DenseCopyOf(s.m), precision: vaguePrecision}, nil, nil
}

// inscribe moves the vertices to the pixels that span the largest simplex, by
// N-FINDR's exchanges: a pixel's abundance is the volume it would give as that vertex.
func (s *state) inscribe() error {
	for turn := range 4 * s.endmembers {
		r, best := turn%s.endmembers, 0
		for n := range s.pixels {
			if math.Abs(s.a.At(n, r)) > math.Abs(s.a.At(best, r)) {
				best = n
			}
		}
		vertices := permutation(sequence(s.endmembers))
		vertices.SetRow(r, s.a.RawRowView(best))
		if err := s.moveVertices(vertices); err != nil {
			return err
		}
	}
	return nil
}

// orderLike renumbers the endmembers to lie at the least total angle from start.
func (s *state) orderLike(start [][]float64) error {
	if len(start) == 0 {
		return nil
	}
	angles := mat.NewDense(s.endmembers, s.endmembers, nil)
	angles.Apply(func(i, r int, _ float64) float64 {
		found := mat.Col(nil, r, s.m)
		cosine := floats.Dot(start[i], found) / max(floats.Norm(start[i], 2)*floats.Norm(found, 2), leastVariance)
		return math.Acos(min(max(cosine, -1), 1))
	}, angles)
	order := sequence(s.endmembers)
	for improved := true; improved; {
		improved = false
		for i := range order {
			for j := range i {
				if angles.At(i, order[j])+angles.At(j, order[i]) < angles.At(i, order[i])+angles.At(j, order[j]) {
					order[i], order[j], improved = order[j], order[i], true
				}
			}
		}
	}
	if slices.IsSorted(order) {
		return nil
	}
	return s.moveVertices(permutation(order))
}

func sequence(count int) []int {
	order := make([]int, count)
	for i := range order {
		order[i] = i
	}
	return order
}

func permutation(order []int) *mat.Dense {
	var matrix mat.Dense
	matrix.Permutation(len(order), order)
	return &matrix
}
