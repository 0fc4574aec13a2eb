package evaluate

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/evaluate/compare"
	"github.com/swath/swath/models/extract"
	"github.com/swath/swath/models/gplvm"
)

// planGPLVM reruns the paper's Table 2.
func planGPLVM(paper *Paper, s setting) []trial {
	paper.Notes = []string{
		"Extract and invert is VCA with FCLS on the linear scene, and the geodesic simplex with the scene's own model on the others.",
		"The GBM scene has gammas 0.9, 0.5 and 0.3. The paper does not give its number of bands.",
	}
	baseline := []blindMethod{
		twoStep(extract.VCA, compare.FCLS), twoStep(extract.Geodesic, supervisedFan), twoStep(extract.Geodesic, supervisedGBM),
	}
	return planBlind(paper, s, []mixture{linear, fan, fixedGBM}, []blindRow{
		{"GPLVM", []blindMethod{fitGPLVM}, []float64{.0048, .0072, .0075}, []float64{.0064, .0089, .0080}},
		{"Extract and invert", baseline, []float64{.0493, .0866, .0478}, []float64{.0237, .0653, .0497}},
	})
}

func fitGPLVM(ctx context.Context, pixels *mat.Dense, endmembers int, seed uint64) (estimate, error) {
	result, err := gplvm.Fit(ctx, pixels, gplvm.Options{Endmembers: endmembers, Seed: seed})
	if err != nil {
		return estimate{}, err
	}
	return estimate{result.Spectra, result.Abundances}, nil
}
