package gplvm_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/models/gplvm"
)

// Two materials are learnt from bilinear mixtures.
func Example() {
	const count, bands = 600, 20
	pixels, random := mat.NewDense(count, bands, nil), rand.New(rand.NewPCG(1, 2))
	for pixel := range count {
		share := random.Float64()
		for band := range bands {
			rising, falling := 0.1+0.03*float64(band), 0.6-0.02*float64(band)
			mixed := share*rising + (1-share)*falling + share*(1-share)*rising*falling
			pixels.Set(pixel, band, mixed+0.001*random.NormFloat64())
		}
	}

	result, err := gplvm.Fit(context.Background(), pixels, gplvm.Options{Endmembers: 2})
	if err != nil {
		log.Fatal(err)
	}
	slices.SortFunc(result.Spectra, slices.Compare)
	for _, spectrum := range result.Spectra {
		fmt.Printf("from %.1f to %.1f\n", spectrum[0], spectrum[bands-1])
	}
	// Output:
	// from 0.1 to 0.7
	// from 0.6 to 0.2
}
