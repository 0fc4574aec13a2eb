package alert_test

import (
	"encoding/json"
	"fmt"
	"log"

	"github.com/swath/swath/online/alert"
)

// A ground program decodes each payload, and drops the repeats.
func Example() {
	payload := []byte(`{"id": "cam1/f1/material/water/41/7", "sensor": "cam1", "flight": "f1",
		"kind": "material", "material": "water", "lines": [40, 44], "samples": [5, 9], "pixels": 18,
		"peak": {"line": 41, "sample": 7, "abundances": {"water": 0.93, "grass": 0.07}},
		"position": {"lat": 47.1, "lon": 8.5}}`)

	seen := map[string]bool{}
	for _, received := range [][]byte{payload, payload} {
		var a alert.Alert
		if err := json.Unmarshal(received, &a); err != nil {
			log.Fatal(err)
		}
		if !seen[a.ID] && a.Kind == alert.KindMaterial && a.Position != nil {
			fmt.Printf("%d pixels of %s at %g, %g\n", a.Pixels, a.Material, a.Position.Lat, a.Position.Lon)
		}
		seen[a.ID] = true
	}
	// Output: 18 pixels of water at 47.1, 8.5
}
