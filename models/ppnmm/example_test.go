package ppnmm_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/models/ppnmm"
)

// Two materials are learnt although every other pixel is nonlinear.
func Example() {
	const count, bands = 600, 20
	pixels, random := mat.NewDense(count, bands, nil), rand.New(rand.NewPCG(1, 2))
	for pixel := range count {
		share := random.Float64()
		for band := range bands {
			rising, falling := 0.1+0.03*float64(band), 0.6-0.02*float64(band)
			mixed := share*rising + (1-share)*falling
			mixed += 0.2 * float64(pixel%2) * mixed * mixed
			pixels.Set(pixel, band, mixed+0.001*random.NormFloat64())
		}
	}

	result, err := ppnmm.Fit(context.Background(), pixels, ppnmm.Options{Endmembers: 2, Quick: true})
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
