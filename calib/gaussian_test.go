package calib

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// absorption is a Gaussian dip of 8 nm FWHM as a Gaussian band of the given FWHM
// sees it: the widths add in quadrature, and the area stays.
func absorption(wavelengths []float64, fwhm float64) []float64 {
	width := math.Hypot(8, fwhm)
	spectrum := make([]float64, len(wavelengths))
	for i, wavelength := range wavelengths {
		offset := (wavelength - 703) / width
		spectrum[i] = wavelength/1500 - 0.3*8/width*math.Exp2(-4*offset*offset)
	}
	return spectrum
}

func resampled(t *testing.T, sensor []float64, fwhm float64, library []float64) []float64 {
	t.Helper()
	plan := &Plan{SensorBands: len(sensor), SensorWavelengths: sensor}
	if fwhm > 0 {
		plan.SensorFWHM = slices.Repeat([]float64{fwhm}, len(sensor))
	}
	spectrum := absorption(library, 0)
	r, err := plan.resampling(&Library{Wavelengths: library, Spectra: [][]float64{spectrum}})
	if err != nil {
		t.Fatal(err)
	}
	return r.apply(spectrum)
}

func TestResamplingFollowsTheSensorsResponse(t *testing.T) {
	sensor, fine := grid(600.3, 10, 20), grid(595, 1, 200)
	for name, c := range map[string]struct {
		library      []float64
		stated, seen float64
		tolerance    float64
	}{
		"narrow bands":  {fine, 6, 6, 1e-3},
		"wide bands":    {fine, 25, 25, 1e-3},
		"unknown width": {fine, 0, 10, 1e-3},
		"uneven grid":   {slices.Concat(grid(595, 0.5, 210), grid(700, 2, 50)), 12, 12, 2e-3}, // the dip is sampled every 2 nm on one side
	} {
		if off := floats.Distance(resampled(t, sensor, c.stated, c.library), absorption(sensor, c.seen), math.Inf(1)); off > c.tolerance {
			t.Errorf("%s: off by %g", name, off)
		}
	}
}

func TestCoarseLibrariesAreNotBlurredAgain(t *testing.T) {
	sensor := grid(600, 10, 20)
	if got := resampled(t, sensor, 30, sensor); !slices.Equal(got, absorption(sensor, 0)) {
		t.Errorf("a library on the sensor's grid became %g", got)
	}
	coarse := grid(595, 10, 21)
	values := absorption(coarse, 0)
	for band, got := range resampled(t, sensor, 12, coarse) {
		if want := (values[band] + values[band+1]) / 2; math.Abs(got-want) > 1e-12 {
			t.Errorf("band %d is %g, want %g", band, got, want)
		}
	}
}

func TestDuplicatesWithinAClassAreToldApart(t *testing.T) {
	wavelengths := grid(400, 10, 20)
	spectra := [][]float64{curve(0, wavelengths), curve(1, wavelengths), curve(0, wavelengths)}
	err := checkIndependent(numberRepeats([]string{"soil", "soil", "soil"}), spectra)
	if want := `"soil (no. 1)" and "soil (no. 3)"`; err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("error %v, want %s", err, want)
	}
}
