// Package subspace finds the few directions in which a set of pixels varies.
// Matrices of pixels hold one row per pixel, and are never modified.
package subspace

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Components are the leading principal components of some pixels, so that
// pixel ≈ Mean + Basis · score.
type Components struct {
	Mean        []float64  // one per band; zeros if the pixels were not centred
	Basis       *mat.Dense // bands x components, orthonormal columns
	Eigenvalues []float64  // the mean square of each score, largest first
	Scores      *mat.Dense // pixels x components
	Leftover    float64    // a pixel's mean squared distance from the subspace, summed over bands
}

// PCA returns the leading components of the pixels, about their mean if centre
// is set and about zero otherwise. It costs pixels x bands²/2 multiply-adds,
// and does not copy the pixels.
func PCA(pixels *mat.Dense, components int, centre bool) (*Components, error) {
	count, bands := pixels.Dims()
	if count == 0 || components < 1 || components > bands {
		return nil, fmt.Errorf("cannot take %d principal components of %d pixels with %d bands", components, count, bands)
	}
	c := &Components{Mean: make([]float64, bands)}
	if centre {
		c.Mean = Mean(pixels)
	}
	gram := Gram(pixels, c.Mean)
	total := mat.Trace(gram)
	if math.IsNaN(total) || math.IsInf(total, 0) {
		return nil, errors.New("some pixels are not finite: leave masked pixels out")
	}
	var err error
	if c.Eigenvalues, c.Basis, err = Leading(gram, components); err != nil {
		return nil, err
	}
	c.Leftover = max(total-floats.Sum(c.Eigenvalues), 0)
	c.Scores = c.Project(pixels)
	return c, nil
}

// NoiseVariance returns the leftover variance per discarded dimension, which
// estimates white noise if the components span the signal.
func (c *Components) NoiseVariance() float64 {
	bands, components := c.Basis.Dims()
	return c.Leftover / float64(max(bands-components, 1))
}

// Project returns the scores of any pixels.
func (c *Components) Project(pixels *mat.Dense) *mat.Dense {
	count, bands := pixels.Dims()
	axes := mat.DenseCopyOf(c.Basis.T())
	scores := mat.NewDense(count, len(c.Eigenvalues), nil)
	centred := make([]float64, bands)
	for i := range count {
		floats.SubTo(centred, pixels.RawRowView(i), c.Mean)
		row := scores.RawRowView(i)
		for k := range row {
			row[k] = floats.Dot(centred, axes.RawRowView(k))
		}
	}
	return scores
}

// Spectrum returns the spectrum with the given leading scores.
func (c *Components) Spectrum(scores []float64) []float64 {
	spectrum := make([]float64, len(c.Mean))
	for band, mean := range c.Mean {
		spectrum[band] = mean + floats.Dot(c.Basis.RawRowView(band)[:len(scores)], scores)
	}
	return spectrum
}

// Mean returns the mean pixel.
func Mean(pixels *mat.Dense) []float64 {
	count, bands := pixels.Dims()
	mean := make([]float64, bands)
	for i := range count {
		floats.Add(mean, pixels.RawRowView(i))
	}
	floats.Scale(1/float64(count), mean)
	return mean
}
