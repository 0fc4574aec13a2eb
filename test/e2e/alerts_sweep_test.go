package e2e

import (
	"flag"
	"math"
	"testing"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/internal/testkit/testenv"
	"github.com/swath/swath/online/alert"
)

var sweep = flag.Bool("sweep", false, "plant every mineral at eight places in Jasper Ridge")

// The places lie on trees, water, soil and road, in the first lines and later.
func TestSweepOfForeignMinerals(t *testing.T) {
	t.Parallel()
	places := [][2]int{{5, 10}, {15, 35}, {10, 55}, {8, 75}, {60, 10}, {85, 35}, {60, 70}, {50, 85}}
	if !*sweep {
		places = places[3:4]
	}
	minerals := testenv.Data(t, "spectra/minerals.csv")
	library, _, err := calib.ReadLibraries([]string{minerals}, nil)
	if err != nil {
		t.Fatal(err)
	}
	weakest, most, strays := float32(math.MaxFloat32), 0, 0
	for _, name := range library.Names {
		for _, at := range places {
			p := plant{at[0], at[1], 0.4, spectrumIn(t, minerals, name)}
			alerts := replayAtDefaults(t, jasper(t).planted(t, p))
			own := p.raised(alerts, alert.KindUnknown)
			if len(own) != 1 {
				t.Errorf("%s at %v: %d alerts of its own", name, at, len(own))
				continue
			}
			weakest, most, strays = min(weakest, own[0].Strength), max(most, len(alerts)), strays+len(ofKind(alerts, alert.KindUnknown))-1
		}
	}
	t.Logf("weakest strength %g, at most %d alerts, %d stray unknown ones", weakest, most, strays)
}
