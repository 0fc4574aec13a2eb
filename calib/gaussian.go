package calib

import (
	"math"
	"sort"

	"github.com/swath/swath/calib/internal/tally"
)

// maxAssumedWidth, in nanometres, keeps the far-apart bands of a multispectral
// camera from being taken to be as wide as their spacing.
const maxAssumedWidth = 20

// bandWidths returns each sensor band's FWHM in nanometres. Where the sensor
// gives none, it is the spacing of the bands, as in most imaging spectrometers.
func (p *Plan) bandWidths() []float64 {
	widths := make([]float64, len(p.SensorWavelengths))
	copy(widths, p.SensorFWHM)
	differences := tally.Steps(p.SensorWavelengths)
	for band, width := range widths {
		if !(width > 0 && finite(width)) {
			widths[band] = min(localStep(differences, band), maxAssumedWidth)
		}
	}
	return widths
}

// gaussianTaps averages the channels at the sorted positions under a Gaussian
// response. Near an end or a gap the response is cut on both sides alike, so
// that its centre stays put.
//
// It returns nil unless the library has two channels per FWHM across the whole
// half-maximum width. A coarser one is already about as blurred as the sensor
// would make it, and is better interpolated.
func gaussianTaps(centre, fwhm float64, sorted []float64, channels []int) []tap {
	above := sort.SearchFloat64s(sorted, centre)
	if above == 0 || above == len(sorted) || sorted[above]-sorted[above-1] > fwhm/2 {
		return nil
	}
	reach := 1.5 * fwhm // where the response has fallen to 0.2%
	first, last := above-1, above
	for first > 0 && centre-sorted[first] < reach && sorted[first]-sorted[first-1] <= fwhm/2 {
		first--
	}
	for last+1 < len(sorted) && sorted[last]-centre < reach && sorted[last+1]-sorted[last] <= fwhm/2 {
		last++
	}
	if reach = min(reach, centre-sorted[first], sorted[last]-centre); reach < fwhm/2 {
		return nil
	}
	var taps []tap
	total := 0.0
	for i := first; i <= last; i++ {
		// A channel stands for the stretch that is nearer to it than to another.
		from := max((sorted[max(i-1, first)]+sorted[i])/2, centre-reach)
		to := min((sorted[min(i+1, last)]+sorted[i])/2, centre+reach)
		if to > from {
			offset := (sorted[i] - centre) / fwhm
			weight := (to - from) * math.Exp2(-4*offset*offset)
			taps, total = append(taps, tap{channels[i], weight}), total+weight
		}
	}
	for i := range taps {
		taps[i].weight /= total
	}
	return taps
}
