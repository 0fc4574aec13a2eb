package calib

import (
	"errors"
	"math"
	"slices"
)

// Reflectance may stray past 0 and 1, but beyond these it marks missing data.
const (
	lowestReflectance  = -0.5
	highestReflectance = 3
)

// normalise brings a library as read, in any format, to reflectance by
// ascending nanometres, with unique names and no missing values.
func (l *Library) normalise(log *notes) error {
	l.nameUniquely(log)
	if len(l.Wavelengths) > 0 && slices.Max(l.Wavelengths) < 100 {
		log.addf("the library's wavelengths are taken for micrometres")
		for i, wavelength := range l.Wavelengths {
			l.Wavelengths[i] = math.Round(wavelength*1e12) / 1e9
		}
	}
	if len(l.BandNumbers) > 0 && slices.Min(l.BandNumbers) == 0 {
		for i := range l.BandNumbers {
			l.BandNumbers[i]++
		}
	}
	l.ascend()
	if l.Wavelengths != nil || slices.Equal(l.BandNumbers, countFromOne(l.channels())) {
		l.BandNumbers = nil
	}
	l.toReflectance(log)
	return l.dropEmptyChannels(log)
}

// ascend reverses a descending library. It does not sort, because the order of
// bands from overlapping spectrometers has to be kept.
func (l *Library) ascend() {
	axis := l.Wavelengths
	if axis == nil {
		axis = l.BandNumbers
	}
	if median(steps(axis)) >= 0 {
		return
	}
	slices.Reverse(l.Wavelengths)
	slices.Reverse(l.BandNumbers)
	for _, spectrum := range l.Spectra {
		slices.Reverse(spectrum)
	}
}

// toReflectance divides out percent or x10000, and turns wild values into NaN.
func (l *Library) toReflectance(log *notes) {
	// The level is judged low enough to pass over wild values in water bands.
	level := 0.0
	for _, spectrum := range l.Spectra {
		positive := slices.DeleteFunc(slices.Clone(spectrum), func(v float64) bool { return !(v > 0 && v < 32767) || v == 9999 })
		level = max(level, quantile(positive, 0.75))
	}
	divisor := 1.0
	switch {
	case level > 150:
		divisor = 10000
		log.addf("the library's values are taken for reflectance x 10000")
	case level > 2:
		divisor = 100
		log.addf("the library's values are taken for percent")
	}
	for _, spectrum := range l.Spectra {
		for i, value := range spectrum {
			spectrum[i] = value / divisor
			if value == -999 || spectrum[i] < lowestReflectance || spectrum[i] > highestReflectance {
				spectrum[i] = math.NaN()
			}
		}
	}
}

func (l *Library) dropEmptyChannels(log *notes) error {
	var kept, dropped []int
	for channel := range l.channels() {
		if slices.ContainsFunc(l.Spectra, func(spectrum []float64) bool { return math.IsNaN(spectrum[channel]) }) {
			dropped = append(dropped, channel)
		} else {
			kept = append(kept, channel)
		}
	}
	if len(kept) == 0 {
		return errors.New("no channel has a reflectance in every spectrum; remove the spectra that are empty or in other units")
	}
	if len(dropped) == 0 {
		return nil
	}
	log.addf("%d of the library's %d channels lack a valid value in some spectrum and are dropped (%s, counted from 0)", len(dropped), l.channels(), ranges(dropped))
	l.BandCount = l.channels()
	l.BandNumbers = pick(l.bandNumbers(), kept)
	if l.Wavelengths != nil {
		l.Wavelengths = pick(l.Wavelengths, kept)
	}
	for i, spectrum := range l.Spectra {
		l.Spectra[i] = pick(spectrum, kept)
	}
	return nil
}

func pick(values []float64, indices []int) []float64 {
	picked := make([]float64, len(indices))
	for i, index := range indices {
		picked[i] = values[index]
	}
	return picked
}
