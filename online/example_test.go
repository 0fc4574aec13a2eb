package online_test

import (
	"fmt"
	"log"
	"slices"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/ingest"
	"github.com/swath/swath/online"
)

// A line of three pixels, from pure grass to pure soil, is unmixed.
func Example() {
	grass, soil := []float64{0.1, 0.2, 0.1, 0.6, 0.8, 0.7}, []float64{0.2, 0.3, 0.4, 0.4, 0.5, 0.6}
	line := &ingest.Line{Shape: ingest.Shape{Samples: 3, Bands: 6, Type: ingest.Uint8}}
	for band := range grass {
		for _, share := range []float64{1, 0.25, 0} {
			line.Data = append(line.Data, byte(200*(share*grass[band]+(1-share)*soil[band])+0.5))
		}
	}
	lines := []*ingest.Line{line}

	plan, _, err := calib.NewPlan(ingest.Sensor{Scale: 200}, lines, nil, calib.Options{})
	if err != nil {
		log.Fatal(err)
	}
	processor, err := online.New(plan, online.Model{
		Endmembers: plan.Label([]string{"grass", "soil"}, [][]float64{grass, soil}),
		Noise:      slices.Repeat([]float64{0.005}, plan.Bands()), // or from calib.EstimateNoise
		Settings:   online.Settings{Method: online.MethodFCLS, PFA: 0.001},
	})
	if err != nil {
		log.Fatal(err)
	}
	result := processor.Process(lines, 1)[0]
	for class, name := range processor.Model().Classes() {
		fmt.Printf("%s %.2f\n", name, result.Abundance(class))
	}
	// Output:
	// grass [1.00 0.25 0.00]
	// soil [0.00 0.75 1.00]
}
