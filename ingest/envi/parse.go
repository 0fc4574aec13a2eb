package envi

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// A parser turns the fields of a header into a Header.
type parser struct {
	fields
	header   Header
	warnings []string
}

func (p *parser) warn(format string, args ...any) {
	p.warnings = append(p.warnings, fmt.Sprintf(format, args...))
}

// invisible removes what fixed-width fields, DOS and web pages leave in text.
var invisible = strings.NewReplacer("\x00", "", "\x1a", "", "\u00a0", " ")

func parseHeader(text string) (*Header, []string, error) {
	text = strings.TrimSpace(invisible.Replace(text))
	if text == "" {
		return nil, nil, errors.New("the header is empty; copy it again")
	}
	found, err := splitFields(text)
	if err != nil {
		return nil, nil, err
	}
	var warnings []string
	if found["samples"] == "" && esriColumns.MatchString(text) {
		if found, warnings, err = esriFields(text); err != nil {
			return nil, nil, err
		}
	}
	if found["samples"] == "" && !strings.HasPrefix(strings.ToUpper(text), "ENVI") {
		return nil, nil, errors.New("not an ENVI header; convert the image with gdal_translate -of ENVI")
	}
	p := parser{fields: found, warnings: warnings}
	for _, step := range []func() error{p.size, p.encoding, p.refusePacked, p.values} {
		if err := step(); err != nil {
			return nil, nil, err
		}
	}
	p.labels()
	p.spectrum()
	p.camera(text)
	return &p.header, p.warnings, nil
}

func (p *parser) size() error {
	h := &p.header
	for _, dimension := range []struct {
		key      string
		value    *int
		required bool
	}{{"samples", &h.Samples, true}, {"bands", &h.Bands, true}, {"lines", &h.Lines, false}} {
		count, err := p.count(dimension.key, math.MaxInt32)
		if err != nil {
			return err
		}
		if count == 0 && dimension.required {
			return fmt.Errorf(`the header gives no %s; add "%[1]s = N" with N above 0`, dimension.key)
		}
		*dimension.value = int(count)
	}
	var err error
	h.Offset, err = p.count("header offset", 1<<50)
	return err
}

func (p *parser) encoding() error {
	h := &p.header
	code, err := p.count("data type", 255)
	if err != nil {
		return err
	}
	switch h.DataType = DataType(code); {
	case code == 0:
		return errors.New(`the header gives no data type; add one, such as "data type = 12" for uint16 or 4 for float32`)
	case code == 6 || code == 9:
		return fmt.Errorf("data type %d is complex; convert the image to real numbers", code)
	case h.DataType.Size() == 0:
		return fmt.Errorf("data type %d is unknown; it must be 1 to 5 or 12 to 15", code)
	}
	order, err := p.count("byte order", 1)
	if err != nil {
		return err
	}
	h.BigEndian = order == 1
	h.Interleave = Interleave(strings.ToLower(p.scalar("interleave")))
	if h.Interleave != "" && !h.Interleave.valid() {
		return fmt.Errorf("interleave is %.20q; it must be bil, bip or bsq", h.Interleave)
	}
	return nil
}

// refusePacked stops at files that hold more than plain samples, which would
// otherwise be read as noise.
func (p *parser) refusePacked() error {
	const remedy = "convert it with gdal_translate -of ENVI"
	switch compression := p.scalar("file compression"); {
	case compression == "1":
		p.header.compressed = true
	case strings.ContainsAny(compression, "123456789"):
		return fmt.Errorf("file compression is %.20q; it must be 0, or 1 for gzip", compression)
	}
	for _, key := range []string{"major frame offsets", "minor frame offsets"} {
		if strings.ContainsAny(p.scalar(key), "123456789") {
			return fmt.Errorf("the data file uses %s; %s", key, remedy)
		}
	}
	fileType := strings.ToLower(p.scalar("file type"))
	for _, format := range []string{"tiff", "hdf", "netcdf"} {
		if strings.Contains(fileType, format) {
			return fmt.Errorf("file type is %.40q, not raw samples; give the path of that file in place of its header", p.scalar("file type"))
		}
	}
	for _, format := range []string{"jpeg", "nitf", "meta file"} {
		if strings.Contains(fileType, format) {
			return fmt.Errorf("file type is %.40q, not raw samples; %s", p.scalar("file type"), remedy)
		}
	}
	return nil
}

// values reads what the samples mean: the ignore value and the scale.
func (p *parser) values() error {
	sensor := &p.header.Sensor
	if text := strings.ToLower(p.scalar("data ignore value")); !slices.Contains([]string{"none", "null", "na", "n/a"}, text) {
		ignore, err := p.number("data ignore value")
		if err != nil {
			return err
		}
		if !math.IsNaN(ignore) && !math.IsInf(ignore, 0) {
			sensor.Ignore = &ignore
		}
	}
	switch scale, err := p.number("reflectance scale factor"); {
	case err != nil:
		p.warn("%v, so it is left out", err)
	case scale < 0 || math.IsInf(scale, 0):
		p.warn("reflectance scale factor is %g, so it is left out", scale)
	case scale > 0:
		sensor.Scale = scale
	}
	p.gains()
	return nil
}

// gains reads the gain and offset of each band, preferring those that give
// reflectance. A gain that all bands share, with no offset, is the scale, which
// is how GDAL records one.
func (p *parser) gains() {
	sensor, bands := &p.header.Sensor, p.header.Bands
	for _, prefix := range []string{"data reflectance", "data"} {
		gains, gainsOK := p.perBand(prefix + " gain values")
		offsets, offsetsOK := p.perBand(prefix + " offset values")
		if !gainsOK || !offsetsOK {
			p.warn("the header's %s gain and offset values are not applied, since they are not %d numbers each; correct them", prefix, bands)
			continue
		}
		if !slices.ContainsFunc(gains, func(gain float64) bool { return gain != 1 }) {
			gains = nil
		}
		if !slices.ContainsFunc(offsets, func(offset float64) bool { return offset != 0 }) {
			offsets = nil
		}
		uneven := slices.ContainsFunc(gains, func(gain float64) bool { return gain != gains[0] || gain < 1e-30 })
		switch {
		case gains == nil && offsets == nil:
			continue
		case gains != nil && !slices.ContainsFunc(gains, func(gain float64) bool { return gain != 0 }):
			p.warn("the header's %s gain values are all zero, and are not applied", prefix)
			continue
		case uneven || offsets != nil:
			sensor.Gains, sensor.Offsets = gains, offsets
			// Gains this small have done the scale's work; both would darken the data twice.
			if sensor.Scale > 1 && gains != nil && slices.Max(gains)*sensor.Scale < 10 && slices.Max(gains) < 0.1 {
				p.warn("the header's %s gain values are taken to include its reflectance scale factor (--scale divides by one as well)", prefix)
				sensor.Scale = 0
			}
		case sensor.Scale == 0:
			sensor.Scale = tidy(1 / gains[0])
		}
		return
	}
}

// perBand returns a number for each band, or nil if the key is absent. A single
// number stands for all bands.
func (p *parser) perBand(key string) (values []float64, ok bool) {
	values, err := p.numbers(key, p.header.Bands)
	if len(values) == 1 {
		values = slices.Repeat(values, p.header.Bands)
	}
	return values, err == nil && (values == nil || len(values) == p.header.Bands)
}

func (p *parser) labels() {
	h := &p.header
	h.Description = p.fields["description"]
	h.FileType = p.scalar("file type")
	if h.FileType == "" {
		h.FileType = standardFileType
	}
	h.BandNames = p.names("band names", h.Bands)
	if len(h.BandNames) != h.Bands {
		h.BandNames = nil // for display only, so not worth a warning
	}
	h.SpectraNames = p.names("spectra names", h.Lines)
	if len(h.SpectraNames) > 0 && len(h.SpectraNames) != h.Lines {
		p.warn("spectra names lists %d names for %d spectra, so they are left out; a name cannot hold a comma", len(h.SpectraNames), h.Lines)
		h.SpectraNames = nil
	}
	for _, key := range geoKeys {
		if value := p.fields[key]; value != "" {
			if h.Geo == nil {
				h.Geo = map[string]string{}
			}
			h.Geo[key] = strings.Join(strings.Fields(value), " ")
		}
	}
}

const standardFileType = "ENVI Standard"
