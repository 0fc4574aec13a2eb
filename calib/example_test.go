package calib_test

import (
	"fmt"
	"log"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/ingest"
)

// A plan takes pixels and a library to the same bands, here by averaging pairs.
func Example() {
	sensor := ingest.Sensor{Wavelengths: []float64{500, 510, 520, 530, 540, 550}, Scale: 200}
	lines := []*ingest.Line{{
		Shape: ingest.Shape{Samples: 1, Bands: 6, Type: ingest.Uint8},
		Data:  []byte{10, 30, 50, 70, 90, 110},
	}}
	library := &calib.Library{ // or from calib.ReadLibrary
		Names:       []string{"grass", "soil"},
		Wavelengths: sensor.Wavelengths,
		Spectra:     [][]float64{{0.1, 0.1, 0.2, 0.4, 0.6, 0.8}, {0.3, 0.3, 0.3, 0.3, 0.4, 0.4}},
	}
	plan, _, err := calib.NewPlan(sensor, lines, library, calib.Options{Decimate: 2})
	if err != nil {
		log.Fatal(err)
	}
	matched, err := plan.Match(library)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("bands", plan.Wavelengths())
	fmt.Printf("pixel %.2f\n", plan.Pixels(lines).RawRowView(0))
	fmt.Printf("grass %.2f\n", matched.Spectra[0])
	// Output:
	// bands [505 525 545]
	// pixel [0.10 0.30 0.50]
	// grass [0.10 0.30 0.70]
}
