package variation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/nonlinear"
	"github.com/swath/swath/internal/pixel/stage"
)

const (
	// directions is the number of filters. From 2 to 4 did alike on Jasper Ridge and
	// Samson, under bilinear, intimate and power-law mixing.
	directions = 3

	// roundoff is the least deviation of a band, as a share of the endmembers' root
	// mean square. It keeps float32's errors from being scored in noiseless data.
	roundoff = 1e-4
)

// A residual is the part of a pixel outside the endmembers' span, over the root of its brightness.
type residual = []float32

// energies returns the energy of each residual along some filters, or all of it if they are nil.
func energies(filters [][]float64, residuals []residual) []float32 {
	var matrix *mat.Dense
	if filters != nil {
		matrix = rowsOf(filters)
	}
	return (&stage.Sample{Pixels: residuals}).Energies(matrix)
}

func rowsOf(vectors [][]float64) *mat.Dense {
	return mat.NewDense(len(vectors), len(vectors[0]), slices.Concat(vectors...))
}

// A process is the Gaussian process of an endmember set, with the noise that it is seen in.
type process struct {
	span        [][]float64 // orthonormal
	factor      *mat.Dense  // F, with F'F the kernel outside the span
	noise       []float64
	usualEnergy float64
	darkest     float64 // the least brightness of an endmember, in which noise counts most
}

func newProcess(spectra [][]float64) *process {
	p := new(process)
	energies := make([]float64, len(spectra))
	for i, spectrum := range spectra {
		energies[i] = floats.Dot(spectrum, spectrum)
	}
	p.usualEnergy = floats.Sum(energies) / float64(len(spectra))
	p.darkest = brightness(floats.Min(energies), p.usualEnergy)
	p.span, p.factor = nonlinear.Kernel(spectra)
	for row := range p.factor.RawMatrix().Rows {
		p.reject(p.factor.RawRowView(row))
	}
	return p
}

// reject removes a vector's part in the endmembers' span.
func (p *process) reject(vector []float64) {
	for _, axis := range p.span {
		floats.AddScaled(vector, -floats.Dot(vector, axis), axis)
	}
}

func (p *process) residuals(sample *stage.Sample) (residuals []residual) {
	span := rowsOf(p.span)
	project, expand := simd.NewMatrix(span), simd.NewMatrix(span.T())
	weights, scales := simd.NewRows(len(p.span)), new(simd.Row)
	for tile, count := range sample.EachTile() {
		clear(scales[:])
		simd.AddEnergy(scales, tile)
		for column, energy := range scales {
			scales[column] = float32(1 / math.Sqrt(brightness(float64(energy), p.usualEnergy)))
		}
		project.Mul(weights, tile)
		expand.MulSub(tile, weights)
		for band := range tile {
			simd.Mul(&tile[band], &tile[band], scales)
		}
		residuals = append(residuals, simd.Columns(tile, count)...)
	}
	return residuals
}

// moment returns the second moment C of the residuals, with a share of its trace
// added to each band. Classes with enough pixels weigh alike. The noise makes up
// for what fewer pixels than bands cannot show.
func (p *process) moment(classes [][]residual, ridge float64) blas64.Symmetric {
	bands := len(p.noise)
	weight := func(residuals []residual) float64 { return 1 / float64(max(len(residuals), enoughPure)) }
	count, total := 0, 0.0
	for _, residuals := range classes {
		count += len(residuals)
		total += weight(residuals) * float64(len(residuals))
	}
	sum := simd.NewGramSum(bands)
	for _, residuals := range classes {
		sum.Add(residuals, weight(residuals)/total)
	}
	c := mat.NewSymDense(bands, sum.Matrix())
	added := ridge*c.Trace() + roundoff*roundoff*p.usualEnergy/float64(bands)
	noiseShare := float64(bands) / float64(bands+count)
	for band, sigma := range p.noise {
		c.SetSym(band, band, c.At(band, band)+added+noiseShare*sigma*sigma/p.darkest)
	}
	return c.RawSymmetric()
}

// filters returns the directions w for some residuals, or nil if they cannot be found.
func (p *process) filters(classes [][]residual, ridge float64) [][]float64 {
	// With C = U'U, w is U⁻¹ times a leading right singular vector of F U⁻¹.
	u, ok := lapack64.Potrf(p.moment(classes, ridge))
	if !ok {
		return nil
	}
	whitened := mat.DenseCopyOf(p.factor)
	blas64.Trsm(blas.Right, blas.NoTrans, 1, u, whitened.RawMatrix())
	var gram mat.SymDense
	gram.SymOuterK(1, whitened)
	var eigen mat.EigenSym
	if !eigen.Factorize(&gram, true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)

	// Few bands leave fewer directions, and the other eigenvalues are rounding.
	const negligible = 1e-12
	values := eigen.Values(nil)
	largest := values[len(values)-1]
	var filters [][]float64
	for i := len(values) - 1; i >= 0 && len(filters) < directions && values[i] > negligible*largest; i-- {
		var w mat.VecDense
		w.MulVec(whitened.T(), vectors.ColView(i))
		w.ScaleVec(1/math.Sqrt(values[i]), &w)
		blas64.Trsv(blas.NoTrans, u, w.RawVector())
		p.reject(w.RawVector().Data)
		filters = append(filters, w.RawVector().Data)
	}
	return filters
}
