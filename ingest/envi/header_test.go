package envi

import (
	"encoding/binary"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
)

func read(t *testing.T, text string) (*Header, []string) {
	t.Helper()
	h, warnings, err := ReadHeader(folder(t, "x.hdr", text))
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return h, warnings
}

func TestSpellingsOfOneHeader(t *testing.T) {
	const clean = tiny + "band names = {café, b, c}\nwavelength = {400.5, 500, 600}\n"
	want := &Header{Samples: 4, Lines: 2, Bands: 3, DataType: Uint8, Interleave: BIL, FileType: "ENVI Standard", BandNames: []string{"café", "b", "c"}}
	want.Sensor.Wavelengths = []float64{400.5, 500, 600}
	edit := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	for name, text := range map[string]string{
		"clean":              clean,
		"case":               edit("samples", "SAMPLES", "data type", "Data  Type", "bil", "BIL", "ENVI", "envi"),
		"spacing":            edit(" = ", "\t=", "\n", "  \n\n "),
		"comments":           edit("lines = 2", "; lines = {9\nlines = 2 ; frames", "500,", "500,\n; the red one\n"),
		"blank values":       edit("ENVI", "ENVI\nbyte order =\nheader offset = \nfwhm = {}\nbbl = { }\ndata ignore value ="),
		"CRLF":               edit("\n", "\r\n"),
		"CR":                 edit("\n", "\r"),
		"byte-order mark":    "\ufeff" + clean,
		"Latin-1":            edit("é", "\xe9"),
		"UTF-16":             string(must(binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\ufeff"+clean))))),
		"invisible padding":  edit("bil", "bil\x00\x00", " ", "\u00a0") + "\x1a",
		"no last newline":    strings.TrimSpace(clean),
		"leading commas":     edit("{", "{\n,", ", ", "\n,"),
		"trailing commas":    edit(", ", ",\n", "}", ",\n}"),
		"brace on next line": edit("= {", "=\n{"),
		"decimal commas":     edit("400.5", "400,5"),
		"no commas":          edit("400.5, 500, 600", "400.5 500 6e2"),
		"counts as floats":   edit("= 4", "= 4.0"),
		"display keys":       clean + "default bands = {red, -1}\nz plot range = ?\nstray text\n= 3\n",
		"a key twice":        clean + "samples = 4\n",
	} {
		t.Run(name, func(t *testing.T) {
			got, warnings := read(t, text)
			wantWarning(t, warnings, "")
			if !reflect.DeepEqual(got, want) {
				t.Errorf("got %+v", got)
			}
		})
	}
}

func TestDescriptionNeverSetsAKey(t *testing.T) {
	for _, description := range []string{"a\nbyte order = 1\nb", "a {b}\nbyte order = 1", "a}\nbyte order = 1", "a {\nbyte order = 1"} {
		h, _ := read(t, "ENVI\ndescription = {"+description+"}\n; a } in a comment\n"+tiny[5:]+"bbl = {1, 0, 1}\n")
		if h.BigEndian || h.Description != description || len(h.Sensor.BadBands) != 1 {
			t.Errorf("%q gave %+v", description, h)
		}
	}
}

func TestWavelengths(t *testing.T) {
	usual := []float64{419.1, 500, 2400}
	for _, c := range []struct {
		text    string
		want    []float64
		warning string
	}{
		{"wavelength = {419.1, 500, 2400}", usual, ""},
		{"wavelength = {419.1, 500, 2400}\nwavelength units = Nanometer", usual, ""},
		{"wavelength = {419.1, 500, 2400}\nwavelength units = Unknown", usual, ""},
		{"wavelength = {419.1, 500, 2400}\nwavelength units = Micrometers", usual, "as nanometres"},
		{"wavelength = {0.4191, 0.5, 2.4}", usual, "as micrometres"},
		{"wavelength = {0.4191, 0.5, 2.4}\nwavelength units = nm", usual, "as micrometres"},
		{"wavelength = {0.4191, 0.5, 2.4}\nwavelength units = um", usual, ""},
		{"wavelength = {0.4191, 0.5, 2.4}\nwavelength units = MICRONS", usual, ""},
		{"wavelength = {0.4191, 0.5, 2.4}\nwavelength units = µm", usual, ""},
		{"wavelength = {0.4191, 0.5, 2.4}\nwavelength units = micrometre", usual, ""},
		{"wavelength = {4191, 5000, 24000}\nwavelength units = Angstroms", usual, ""},
		{"wavelength = {20000, 10000, 4000}\nwavelength units = Wavenumber", []float64{500, 1000, 2500}, ""},
		{"wavelength = {900, 700, 500}", []float64{900, 700, 500}, ""},
		{"wavelength = {660, 655, 670}", []float64{660, 655, 670}, ""},
		{"band names = {419.1 Nanometers, 500 Nanometers, 2400 Nanometers}", usual, ""},
		{"band names = {Band 1 (0.4191 um), Band 2 (0.5 um), Band 3 (2.4 um)}", usual, ""},
		{"band names = {r_419.1nm, r_500nm, r_2400nm}", usual, ""},
		{"band names = {Resize (Band 1:a.img) (419.1), Resize (Band 2:a.img) (500), Resize (Band 3:a.img) (2400)}", usual, "band names"},
		{"band names = {419.1, 500, 2400}", usual, "band names"},
		{"band names = {Band 1, Band 2, Band 3}", nil, ""},
		{"band names = {5, 9, 120}", nil, ""},
		{"wavelength = {1, 2, 3}", nil, ""},
		{"wavelength = {400, 500}", nil, "2 values for 3 bands"},
		{"wavelength = {400, red, 600}", nil, `"red"`},
		{"wavelength = {0, 0, 0}", nil, "impossible"},
	} {
		h, warnings := read(t, tiny+c.text)
		wantWarning(t, warnings, c.warning)
		if !slices.Equal(h.Sensor.Wavelengths, c.want) {
			t.Errorf("%q gave %v", c.text, h.Sensor.Wavelengths)
		}
	}
}

func TestSensorFields(t *testing.T) {
	const microns, nanometres = "wavelength units = um\nwavelength = {0.4, 0.5, 0.6}\n", `{"wavelengths_nm":[400,500,600]`
	for _, c := range []struct{ text, want, warning string }{
		{"bbl = {1.000000e+00, 0.0, 1.}", `{"bad_bands":[1]}`, ""},
		{"bbl = {1, 0}", `{}`, "2 values for 3 bands"},
		{microns + "fwhm = {0.01, 0.011, 0.012}", nanometres + `,"fwhm_nm":[10,11,12]}`, ""},
		{microns + "fwhm = 0.01", nanometres + `,"fwhm_nm":[10,10,10]}`, ""},
		{microns + "fwhm = {10, 11, 12}", nanometres + `,"fwhm_nm":[10,11,12]}`, "as nanometres"},
		{microns + "fwhm = {0, 0, 0}", nanometres + `}`, ""},
		{"reflectance scale factor = 1.0e+004", `{"scale":10000}`, ""},
		{"reflectance scale factor = 10,000", `{}`, "two ways"},
		{"data gain values = {0.0001, 0.0001, 0.0001}\ndata offset values = {0, 0, 0}", `{"scale":10000}`, ""},
		{"data gain values = {1, 2, 3}", `{"gains":[1,2,3]}`, ""},
		{"data gain values = {1, 2}", `{}`, "not applied"},
		{"data gain values = {0, 0, 0}", `{}`, "all zero"},
		{"data gain values = {1, 2, 3}\ndata reflectance gain values = {0.5}\ndata reflectance offset values = {-1}", `{"gains":[0.5,0.5,0.5],"offsets":[-1,-1,-1]}`, ""},
		{"reflectance scale factor = 100\ndata gain values = {0.01, 0.02, 0.01}", `{"gains":[0.01,0.02,0.01]}`, "include"},
		{"data ignore value = 0", `{"ignore":0}`, ""},
		{"data ignore value = -9999.", `{"ignore":-9999}`, ""},
		{"data ignore value = -9.99900000e+003", `{"ignore":-9999}`, ""},
		{"data ignore value = -9.999D3", `{"ignore":-9999}`, ""},
		{"data ignore value = { -9999,0 }", `{"ignore":-9999}`, ""},
		{"data ignore value = 0xFFFF", `{"ignore":65535}`, ""},
		{"data ignore value = NaN", `{}`, ""},
		{"data ignore value = -1.#IND", `{}`, ""},
		{"data ignore value = -inf", `{}`, ""},
		{"data ignore value = None", `{}`, ""},
	} {
		h, warnings := read(t, tiny+c.text)
		wantWarning(t, warnings, c.warning)
		if got := string(must(json.Marshal(h.Sensor))); got != c.want {
			t.Errorf("%q gave %s, want %s", c.text, got, c.want)
		}
	}
}

func TestRefusedHeaders(t *testing.T) {
	edit := func(old, replacement string) string { return strings.Replace(tiny, old, replacement, 1) }
	for _, c := range [][2]string{
		{"", "is empty"},
		{"WIDTH 4\nHEIGHT 2\n", "not an ENVI header"},
		{edit("samples = 4", ""), "no samples"},
		{edit("= 4", "= -4"), "whole number"},
		{edit("= 4", "= 4.5"), "whole number"},
		{edit("= 4", "= nan"), "whole number"},
		{edit("= 4", "= 1,000"), "two ways"},
		{edit("= 2", "= 99999999999999999999"), "whole number"},
		{edit("data type = 1", ""), "no data type"},
		{edit("= 1", "= 6"), "complex"},
		{edit("= 1", "= 7"), "unknown"},
		{edit("bil", "tiled"), "bil, bip or bsq"},
		{tiny + "byte order = 2", "byte order"},
		{tiny + "bands = 5", "given twice"},
		{tiny + "data ignore value = low", "must be a number"},
		{tiny + "wavelength = {400, 500", "never closed"},
		{tiny + strings.Repeat("a = {{}\n", 100_000), "never closed"},
		{tiny + "file compression = 2", "file compression"},
		{tiny + "major frame offsets = {0, 16}", "frame offsets"},
		{tiny + "file type = TIFF", "in place of its header"},
		{tiny + "file type = HDF5", "in place of its header"},
		{tiny + "file type = NetCDF-4", "in place of its header"},
		{tiny + "file type = NITF", "gdal_translate"},
		{tiny + strings.Repeat(" ", maxHeaderBytes), "too large"},
	} {
		_, _, err := ReadHeader(folder(t, "x.hdr", c[0]))
		wantError(t, err, "x.hdr", c[1])
	}
}

// Whatever is read must suit the info topic and survive being written again.
func FuzzHeader(f *testing.F) {
	f.Add(tiny + "description = {a\nb = c}\nband names = {1 nm, 2 nm, 3 nm}\nfwhm = {1}\nbbl = {0,1,1}\nmap info = {UTM, 1}")
	f.Add(tiny + "wavelength = {0,4; 0,5; 0,6}\ndata ignore value = 1d3\ndata gain values = {2,2,2}\nx start = 1")
	f.Add(esriHeader)
	f.Add(tiny + "wavelength = [0, 500,\n600]\ntint1 = 4\ntint2 = 2\nvimg2 = {2, 3}\nceiling = 4095\ndata units = uW/cm2/sr/nm")
	f.Fuzz(func(t *testing.T, text string) {
		h, _, err := parseHeader(text)
		if err != nil || h.checkWritable() != nil {
			return
		}
		must(json.Marshal(h.Sensor))
		again, _, err := parseHeader(h.format())
		if err != nil || again.shape() != h.shape() || !slices.Equal(again.Sensor.BadBands, h.Sensor.BadBands) {
			t.Errorf("%+v came back as %+v (%v)", h, again, err)
		}
	})
}
