package alerting

import (
	"fmt"
	"math"
	"net/url"
	"slices"
	"strconv"

	"github.com/swath/swath/internal/geo"
	"github.com/swath/swath/online/alert"
)

// leastLevel keeps the strength finite under a rule whose level is zero.
const leastLevel = 1e-6

// A Source says whose pixels a Tracker is following.
type Source struct {
	Sensor, Flight string
	Classes        []string
	Wavelengths    []float64   // of calibrated pixels; nil if unknown
	Locator        geo.Locator // nil if nothing can be placed
}

func (s Source) alert(p *patch) alert.Alert {
	peak := p.Peak
	a := alert.Alert{
		ID: s.id(p), Sensor: s.Sensor, Flight: s.Flight, Kind: p.Kind, Material: p.Material,
		Lines: p.Lines, Samples: p.Samples, Pixels: p.Pixels, ModelVersion: peak.ModelVersion,
		Strength: float32(round(float64(peak.Score)/max(float64(peak.Level), leastLevel), 4)),
		Position: s.position(&peak), Spectrum: s.spectrum(&peak), Fill: float32(round(float64(peak.Fill), 3)),
		Peak: alert.Peak{
			Line: peak.Line, Sample: peak.Sample, Statistic: peak.Statistic, NonlinearShare: peak.Share,
			Abundances: make(map[string]float32, len(s.Classes)),
		},
	}
	p.Ground.describe(&a)
	a.Measured = peak.measured()
	if !peak.Time.IsZero() {
		a.Time = &peak.Time
	}
	for class, fraction := range peak.Abundances { // the flight may have gained classes since
		a.Peak.Abundances[s.Classes[class]] = fraction
	}
	return a
}

// id names a patch by its peak, since a pixel lies in one patch of a subject.
func (s Source) id(p *patch) string {
	about := p.Kind
	if p.Material != "" {
		about += "/" + url.PathEscape(p.Material)
	}
	return fmt.Sprintf("%s/%s/%s/%d/%d", s.Sensor, s.Flight, about, p.Peak.Line, p.Peak.Sample)
}

func (s Source) position(peak *pixel) *alert.Position {
	if s.Locator == nil {
		return nil
	}
	return PositionOf(s.Locator.Locate(geo.Line{Number: peak.Line, Nav: peak.Nav}, float64(peak.Sample)+0.5))
}

func (s Source) spectrum(peak *pixel) *alert.Spectrum {
	if peak.Spectrum == nil {
		return nil
	}
	spectrum := &alert.Spectrum{Wavelengths: slices.Clone(s.Wavelengths), Values: make([]float64, len(peak.Spectrum))}
	for band, wavelength := range s.Wavelengths {
		spectrum.Wavelengths[band] = round(wavelength, 6)
	}
	for band, value := range peak.Spectrum {
		spectrum.Values[band] = round(float64(value), 4)
	}
	return spectrum
}

// round keeps some significant digits.
func round(value float64, digits int) float64 {
	const exactPowers = 22 // of ten, in a float64
	if value == 0 {
		return value
	}
	_, exponent := math.Frexp(value)
	decade := int(math.Floor(float64(exponent) * (math.Ln2 / math.Ln10)))
	if math.Abs(value) < math.Pow10(decade) {
		decade--
	}
	if places := digits - 1 - decade; places >= 0 && places <= exactPowers {
		scale := math.Pow10(places)
		return math.RoundToEven(value*scale) / scale
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64) // it was just formatted
	return rounded
}
