package online

import "testing"

func TestCountsCoverWholeTilesAndTheRest(t *testing.T) {
	const samples = 150
	result := &Result{Samples: samples, Classes: 1, Values: make([]float32, 6*samples)}
	flags := result.Diagnostic(Nonlinear)
	for _, sample := range []int{0, 63, 127, 149} {
		flags[sample] = nan
	}
	for _, sample := range []int{1, 64, 128} {
		flags[sample] = 1
	}
	if masked, nonlinear := result.Counts(); masked != 4 || nonlinear != 3 {
		t.Errorf("%d are masked and %d nonlinear, want 4 and 3", masked, nonlinear)
	}
}
