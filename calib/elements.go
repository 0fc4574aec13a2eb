package calib

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"slices"

	"github.com/swath/swath/ingest"
)

// A Response turns the raw value of each detector element into Gain*raw + Offset.
// The tables are band-major, like a line. A gain of zero marks a bad element.
type Response struct {
	Samples int   `json:"samples"`
	Gain    Table `json:"gain"`
	Offset  Table `json:"offset"`
}

// A Table holds a value per detector element. In JSON it is the base64 of its
// little-endian bytes, which is exact and half the size of a list of numbers.
type Table []float32

// MarshalJSON implements json.Marshaler.
func (t Table) MarshalJSON() ([]byte, error) {
	raw, err := binary.Append(nil, binary.LittleEndian, []float32(t))
	if err != nil {
		return nil, err
	}
	return json.Marshal(raw)
}

// UnmarshalJSON implements json.Unmarshaler.
func (t *Table) UnmarshalJSON(text []byte) error {
	var raw []byte
	if err := json.Unmarshal(text, &raw); err != nil {
		return err
	}
	if len(raw)%4 != 0 {
		return errors.New("a calibration table is cut short")
	}
	*t = make(Table, len(raw)/4)
	_, err := binary.Decode(raw, binary.LittleEndian, []float32(*t))
	return err
}

// set marks the element as bad unless both numbers are finite as float32.
func (r *Response) set(at int, gain, offset float64) {
	if !finite(float64(float32(gain))) || !finite(float64(float32(offset))) || gain == 0 {
		gain, offset = 0, 0
	}
	r.Gain[at], r.Offset[at] = float32(gain), float32(offset)
}

func (r *Response) bad(sample, band int) bool { return r.Gain[band*r.Samples+sample] == 0 }

func (r *Response) countBad(sample int, bands []int) int {
	return countFunc(bands, func(band int) bool { return r.bad(sample, band) })
}

// dead reports a column that would be more guessed than measured.
func (r *Response) dead(sample int, bands []int) bool {
	return 2*r.countBad(sample, bands) > len(bands)
}

// setResponse works out the tables, if anything calls for them, and drops the
// bands that they cannot calibrate.
func (p *Plan) setResponse(sensor ingest.Sensor, samples int, opts Options, log *notes) error {
	if len(sensor.Gains)+len(sensor.Offsets)+len(opts.Dead) == 0 && !opts.absolute() && opts.Dark == nil && opts.Gain == nil && opts.Offset == nil {
		return nil
	}
	size := samples * p.SensorBands
	p.Response = &Response{Samples: samples, Gain: make(Table, size), Offset: make(Table, size)}
	if opts.White == nil {
		p.applyGains(sensor, opts)
	} else if err := p.applyWhite(opts, log); err != nil {
		return err
	}
	for _, element := range opts.Dead {
		p.Response.set(element.Band*samples+element.Sample, 0, 0)
	}
	if err := p.applyPanels(opts.Panels, log); err != nil {
		return err
	}
	return p.dropDead(log)
}

// applyGains takes the user's gains in place of the sensor's. The sensor's
// offsets give way to a dark reference too, which measures the same thing.
func (p *Plan) applyGains(sensor ingest.Sensor, opts Options) {
	r := p.Response
	for at := range r.Gain {
		band, gain, offset := at/r.Samples, 1.0, 0.0
		if opts.Gain != nil {
			gain = float64(opts.Gain.Mean[at])
		} else if len(sensor.Gains) > 0 {
			gain = sensor.Gains[band]
		}
		if opts.Offset != nil {
			offset = float64(opts.Offset.Mean[at])
		} else if len(sensor.Offsets) > 0 && opts.Gain == nil && opts.Dark == nil {
			offset = sensor.Offsets[band]
		}
		if opts.Dark != nil {
			if offset -= gain * float64(opts.Dark.Mean[at]); opts.Dark.saturated(at, p.Saturation) {
				gain = 0
			}
		}
		r.set(at, gain, offset)
	}
}

// dropDead leaves out the bands that are bad in most working columns, and says
// what becomes of the other bad elements.
func (p *Plan) dropDead(log *notes) error {
	r, usable := p.Response, p.usable()
	bands := indices(usable)
	var working, dropped, masked []int
	for sample := range r.Samples {
		if r.countBad(sample, bands) < len(bands) {
			working = append(working, sample)
		}
	}
	for _, band := range bands {
		if 2*countFunc(working, func(sample int) bool { return !r.bad(sample, band) }) <= len(working) {
			dropped, usable[band] = append(dropped, band), false
		}
	}
	if !slices.Contains(usable, true) {
		return errors.New("no band can be calibrated; check that the white reference is lit but not saturated, that --dark and --white are not swapped, and that the gains are not zero")
	}
	p.setUsable(usable)
	bands = indices(usable)
	filled := 0
	for sample := range r.Samples {
		if r.dead(sample, bands) {
			masked = append(masked, sample)
		} else {
			filled += r.countBad(sample, bands)
		}
	}
	if dropped != nil {
		log.addf("%d bands are dead, saturated or unknown in the references and are left out (%s, counted from 0)", len(dropped), ranges(dropped))
	}
	if masked != nil {
		log.addf("%d columns of the detector are dead and are masked (%s, counted from 0)", len(masked), ranges(masked))
	}
	if filled > 0 {
		log.addf("%d detector elements are bad and are filled from their spectral neighbours", filled)
	}
	return nil
}
