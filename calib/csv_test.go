package calib

import (
	"bytes"
	"encoding/csv"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func readText(t *testing.T, text string) (*Library, []string, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "library.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return ReadLibrary(path)
}

func rewrite(t *testing.T, lib *Library) *Library {
	t.Helper()
	var text strings.Builder
	if err := lib.WriteCSV(&text); err != nil {
		t.Fatal(err)
	}
	again, warnings, err := readText(t, text.String())
	if err != nil || len(warnings) > 0 {
		t.Fatalf("reading back: %v, warnings %q", err, warnings)
	}
	return again
}

func closeTo(a, b []float64) bool { return floats.EqualApprox(a, b, 1e-12) }

var libraryForms = []struct {
	name, text    string
	warnings      int
	noWavelengths bool
}{
	{name: "clean", text: "wavelength_nm,forêt,wavellite\n900,0.1,0.5\n1000,0.25,0.4\n1100,0.2,0.45\n"},
	{name: "mark and CRLF", text: "\ufeffWavelength (nm), forêt, wavellite\r\n900, 0.1, 0.5\r\n1000, 0.25, 0.4\r\n1100, 0.2, 0.45"},
	{name: "decimal commas", text: "sep=;\nnm;for\xeat;wavellite\n900;0,1;0,5\n1.000;0,25;0,4\n1.100,0;0,2;0,45\n", warnings: 1},
	{name: "quoted decimal commas", text: "nm,forêt,wavellite\n900,\"0,1\",\"0,5\"\n1000,\"0,25\",\"0,4\"\n1100,\"0,2\",\"0,45\"\n"},
	{name: "thousands", text: "nm,forêt,wavellite\n900,0.1,0.5\n\"1,000\",0.25,0.4\n\"1,100.0\",0.2,0.45\n"},
	{name: "tabs", text: "nm\tforêt\twavellite\t\n900\t0.1\t0.5\t\n1000\t0.25\t0.4\t\n1100\t0.2\t0.45\t\n"},
	{name: "spaces", text: "nm   forêt wavellite\n 900 0.1  0.5\n1000 0.25 0.4\n1100 0.2  0.45\n"},
	{name: "titles and notes", text: "Field spectra, May\nYear,2024\n,,\nnm,forêt,wavellite\n(nm),-,-\n900,0.1,0.5\n\n1000,0.25,0.4\n# moved\n1100,0.2,0.45\nEnd of export\n"},
	{name: "title with a quote", text: "\"Field\" spectra\nnm,forêt,wavellite\n900,0.1,0.5\n1000,0.25,0.4\n1100,0.2,0.45\n"},
	{name: "title of numbers", text: "2024\nnm,forêt,wavellite\n900,0.1,0.5\n1000,0.25,0.4\n1100,0.2,0.45\n"},
	{name: "margin", text: "Title\n,nm,forêt,wavellite\n,900,0.1,0.5\n,1000,0.25,0.4\n,1100,0.2,0.45\n"},
	{name: "row index", text: ",nm,forêt,wavellite\n0,900,0.1,0.5\n1,1000,0.25,0.4\n2,1100,0.2,0.45\n"},
	{name: "wavelengths last", text: "forêt,wavellite,nm\n0.1,0.5,900\n0.25,0.4,1000\n0.2,0.45,1100\n"},
	{name: "totals", text: "nm,forêt,wavellite\n900,0.1,0.5\n1000,0.25,0.4\n1100,0.2,0.45\nTotal,0.55,1.35\n"},
	{name: "foreign label", text: "Wellenlänge,forêt,wavellite\n900,0.1,0.5\n1000,0.25,0.4\n1100,0.2,0.45\n", warnings: 1},
	{name: "rows", text: "Class,900,1000,1100\nforêt,0.1,0.25,0.2\nwavellite,0.5,0.4,0.45\n"},
	{name: "rows with a total", text: "Class,900,1000,1100\nforêt,0.1,0.25,0.2\nwavellite,0.5,0.4,0.45\nTotal,0.6,0.65,0.65\n", warnings: 1},
	{name: "column of totals", text: "nm,forêt,wavellite,SUM\n900,0.1,0.5,0.6\n1000,0.25,0.4,0.65\n1100,0.2,0.45,0.65\n", warnings: 1},
	{name: "padded names", text: "nm,forêt\x00\x00,wavellite\n900,0.1,0.5\n1000,0.25,0.4\n1100,0.2,0.45\n"},
	{name: "stray byte", text: "Plot 5\xb0\nnm,forêt,wavellite\n900,0.1,0.5\n1000,0.25,0.4\n1100,0.2,0.45\n", warnings: 1},
	{name: "rows with a blank corner", text: ",900,1000,1100\nforêt,0.1,0.25,0.2\nwavellite,0.5,0.4,0.45\n"},
	{name: "rows with units", text: "name,kind,900 nm,1000 nm,1100 nm\nforêt,plant,0.1,0.25,0.2\nwavellite,rock,0.5,0.4,0.45\n"},
	{name: "micrometres descending", text: "µm,forêt,wavellite\n1.1,0.2,0.45\n1.0,0.25,0.4\n0.9,0.1,0.5\n", warnings: 1},
	{name: "percent", text: "nm,forêt,wavellite\n900,10,50\n1000,25,40\n1100,20,45\n", warnings: 1},
	{name: "percent signs", text: "nm,forêt,wavellite\n900,10%,50%\n1000,25%,40%\n1100,20%,45%\n", warnings: 1},
	{name: "x10000", text: "nm,forêt,wavellite\n900,1000,5000\n1000,2500,4000\n1100,2000,4500\n", warnings: 1},
	{name: "no data", text: "nm,forêt,wavellite\n800,,0.1\n900,0.1,0.5\n950,-1.23e34,0.3\n1000,0.25,0.4\n1050,NaN,-9999\n1100,0.2,0.45\n", warnings: 1},
	{name: "bands", text: "band,forêt,wavellite\n1,0.1,0.5\n2,0.25,0.4\n3,0.2,0.45\n", noWavelengths: true},
	{name: "no first column", text: "forêt,wavellite\n0.1,0.5\n0.25,0.4\n0.2,0.45\n", noWavelengths: true},
	{name: "rows of bands", text: "name,B1,B2,B3\nforêt,0.1,0.25,0.2\nwavellite,0.5,0.4,0.45\n", noWavelengths: true},
	{name: "rows without a header", text: "forêt,0.1,0.25,0.2\nwavellite,0.5,0.4,0.45\n", noWavelengths: true},
}

func TestReadLibraryForms(t *testing.T) {
	for _, form := range libraryForms {
		t.Run(form.name, func(t *testing.T) {
			lib, warnings, err := readText(t, form.text)
			if err != nil {
				t.Fatal(err)
			}
			wavelengths := []float64{900, 1000, 1100}
			if form.noWavelengths {
				wavelengths = nil
			}
			if !slices.Equal(lib.Names, []string{"forêt", "wavellite"}) || !slices.Equal(lib.Wavelengths, wavelengths) ||
				!slices.EqualFunc(lib.Spectra, [][]float64{{0.1, 0.25, 0.2}, {0.5, 0.4, 0.45}}, closeTo) {
				t.Errorf("got %+v", lib)
			}
			if len(warnings) != form.warnings {
				t.Errorf("warnings %q, want %d", warnings, form.warnings)
			}
		})
	}
}

func TestReadLibraryErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":                                      "no table",
		"nm,a\nca. 400,0.1\n410,0.2\n420,0.3\n": `line 2: "ca. 400"`,
		"name,ca. 400,410,420,430\na,0.1,0.2,0.3,0.2\n": `line 1: "ca. 400"`,
		"nm,a\n,0.1\n410,0.2\n420,0.3\n":                "line 2",
		"nm,a,b\n":                                      "no table",
		"nm\n400\n410\n420\n":                           "no spectra",
		"nm,a\n400,0.1\n410,O.2\n420,0.3\n":             `line 3: "O.2"`,
		"nm,a\n400,0.1\n41O,0.2\n420,0.3\n":             `line 3: "41O"`,
		"nm,a\n400,0.1\n,0.2\n420,0.3\n":                "line 3",
		"nm,a,b\n400,0,1,0,2\n410,0,3,0,4\n":            "decimal marks",
		"nm,a,b\n400,0.1,\n410,,0.2\n":                  "no channel",
		"\x01\x00\x00\x00\x00\x02":                      "not a text file",
	} {
		if _, _, err := readText(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: error %v, want %q", text, err, want)
		}
	}
}

func TestAMistypedFirstOrLastRowIsReported(t *testing.T) {
	const pairs, singles = "900,0.1,0.5\n1000,0.25,0.4\n1100,0.2,0.45\n", "900,0.1\n1000,0.25\n1100,0.2\n"
	for text, typo := range map[string]string{
		"8OO,0.2,0.4\n" + pairs:                 "8OO",
		"Plot A\n800x,0.2,0.4\n" + pairs:        "800x",
		"800,O.2,0.4\n" + pairs:                 "O.2",
		"800,0..2\n" + singles:                  "0..2",
		"wavelength,grass\n800,O.2\n" + singles: "O.2",
		"0.2x\n0.1\n0.25\n0.2\n":                "0.2x",
		pairs + "12OO,0.2,0.4\n":                "12OO",
		singles + "12OO,0.2\n":                  "12OO",
	} {
		_, said, err := readText(t, text)
		if err != nil {
			said = append(said, err.Error())
		}
		if want := `"` + typo + `" is not a number`; !strings.Contains(strings.Join(said, "\n"), want) {
			t.Errorf("%q gives %q, want %s", text, said, want)
		}
	}
}

func TestRowsWhoseNamesAreLeftEmpty(t *testing.T) {
	lib, _, err := readText(t, "Class,900,1000,1100\n,0.1,0.25,0.2\n,0.5,0.4,0.45\n")
	if err != nil || len(lib.Names) != 2 || !slices.Equal(lib.Wavelengths, []float64{900, 1000, 1100}) {
		t.Errorf("got %+v, %v", lib, err)
	}
}

func TestRepeatedNamesAreAClass(t *testing.T) {
	lib, _, err := readText(t, "nm,soil,leaf,,soil\n400,0.1,0.2,0.3,0.4\n")
	if want := []string{"soil", "leaf", "material 3", "soil"}; err != nil || !slices.Equal(lib.Names, want) {
		t.Fatalf("got %+v, %v; want names %q", lib, err, want)
	}
	if names, of := lib.Classes(); !slices.Equal(names, lib.Names[:3]) || !slices.Equal(of, []int{0, 1, 2, 0}) {
		t.Errorf("classes %q, members %d", names, of)
	}
	if again := rewrite(t, lib); !reflect.DeepEqual(again, lib) {
		t.Errorf("read back as %+v", again)
	}
}

func TestNamesStayText(t *testing.T) {
	for _, names := range [][]string{
		{"=1+1", "+a", "-b", "@c", "'d", "'=e", "f;=g", `h,"i"`, "j\nk", "水"},
		{"1", "2"}, {"band", "nm"}, {"fwhm", "a"}, {"-", "NaN"}, {"#1"}, {"a", "Total"},
	} {
		lib := &Library{Names: names, Wavelengths: grid(400, 10, 20)}
		for i := range names {
			lib.Spectra = append(lib.Spectra, curve(i, lib.Wavelengths))
		}
		if again := rewrite(t, lib); !reflect.DeepEqual(again, lib) {
			t.Errorf("%q read back as %q", names, again.Names)
		}
		var text bytes.Buffer
		if err := lib.WriteCSV(&text); err != nil {
			t.Fatal(err)
		}
		header, _ := csv.NewReader(&text).Read()
		for _, field := range strings.Split(strings.Join(header, ";"), ";") {
			if strings.ContainsAny(field[:1], "=+-@") {
				t.Errorf("a spreadsheet would run %q", field)
			}
		}
	}
}
