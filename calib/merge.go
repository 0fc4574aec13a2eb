package calib

import (
	"fmt"
	"math"
	"slices"

	"github.com/swath/swath/calib/internal/libfile"
)

var errTooManyValues = fmt.Errorf("holds more than %d values; name fewer files", libfile.MaxValues)

// merge puts the parts on one grid: their own if they share it, or else all of
// their wavelengths together, so that none loses resolution.
func merge(parts []part, log *notes) (*Library, error) {
	first := parts[0]
	merged := &Library{Wavelengths: first.Wavelengths, BandNumbers: first.BandNumbers}
	for _, p := range parts {
		merged.Names, merged.Spectra = append(merged.Names, p.Names...), append(merged.Spectra, p.Spectra...)
	}
	other := slices.IndexFunc(parts, func(p part) bool { return !sameGrid(p.Library, first.Library) })
	if other < 0 {
		return merged, nil
	}
	if bare := slices.IndexFunc(parts, func(p part) bool { return p.Wavelengths == nil }); bare >= 0 {
		if bare > 0 {
			other = 0
		}
		return nil, fmt.Errorf("%s has no wavelengths, so its %d channels cannot be matched with the %d of %s; add a column of wavelengths",
			parts[bare].path, parts[bare].channels(), parts[other].channels(), parts[other].path)
	}
	grid, err := commonGrid(parts)
	if err != nil {
		return nil, err
	}
	if len(merged.Names) > libfile.MaxValues/len(grid) {
		return nil, errTooManyValues
	}
	log.addf("the library's files are on different grids, and are merged over the range that they share, %.5g to %.5g nm", grid[0], grid[len(grid)-1])
	merged.Wavelengths, merged.Spectra = grid, nil
	for _, p := range parts {
		merged.Spectra = append(merged.Spectra, p.onGrid(grid)...)
	}
	return merged, nil
}

func sameGrid(a, b *Library) bool {
	return a.channels() == b.channels() && slices.Equal(a.BandNumbers, b.BandNumbers) && slices.EqualFunc(a.Wavelengths, b.Wavelengths, samePosition)
}

// commonGrid returns every part's wavelengths within the range that all cover.
func commonGrid(parts []part) ([]float64, error) {
	low, high := math.Inf(-1), math.Inf(1)
	var startsLast, endsFirst string
	var all []float64
	for _, p := range parts {
		if start := slices.Min(p.Wavelengths); start > low {
			low, startsLast = start, p.path
		}
		if end := slices.Max(p.Wavelengths); end < high {
			high, endsFirst = end, p.path
		}
		all = append(all, p.Wavelengths...)
	}
	if low > high {
		return nil, fmt.Errorf("%s ends at %.5g nm, before %s starts at %.5g nm; leave one out, or choose spectra with --select", endsFirst, high, startsLast, low)
	}
	slices.Sort(all)
	grid := []float64{low}
	for _, wavelength := range all {
		last := grid[len(grid)-1]
		if wavelength <= last || wavelength > high || samePosition(wavelength, last) {
			continue
		}
		// Two coarse grids interleave unevenly, and the longer steps would pass
		// for gaps. Points added inside a true gap stay without data.
		pieces := min(math.Ceil((wavelength-last)/minGapNanometres), 8)
		for piece := 1.0; piece < pieces; piece++ {
			grid = append(grid, last+(wavelength-last)*piece/pieces)
		}
		grid = append(grid, wavelength)
	}
	return grid, nil
}

// onGrid interpolates the spectra. They are NaN in gaps and next to missing values.
func (l *Library) onGrid(grid []float64) (spectra [][]float64) {
	sorted, channels := sortChannels(l.Wavelengths)
	r := interpolate(grid, sorted, channels, minGapNanometres)
	for _, spectrum := range l.Spectra {
		values := r.apply(spectrum)
		for i, taps := range r {
			if taps == nil {
				values[i] = math.NaN()
			}
		}
		spectra = append(spectra, values)
	}
	return spectra
}
