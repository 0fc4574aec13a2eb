package models

import (
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/models/gplvm"
	"github.com/swath/swath/models/ppnmm"
)

// A Result is a fitted model.
type Result struct {
	// Spectra holds the endmembers, by band.
	Spectra [][]float64

	// Spread holds their standard deviations: of the posterior for the Bayesian
	// models, and of the purest pixels where auto averages them. Otherwise it is nil.
	Spread [][]float64

	// Abundances has one row per pixel, which is non-negative and sums to 1.
	Abundances *mat.Dense

	// GPLVM is set by gplvm, and PPNMM by ppnmm and ulmm. They hold those
	// models' diagnostics, and share memory with the fields above.
	GPLVM *gplvm.Result
	PPNMM *ppnmm.Result

	mixture *mixture
}
