package report

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"log/slog"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/swath/swath/ingest/envi"
	"github.com/swath/swath/internal/app/batch/location"
	"github.com/swath/swath/internal/app/replay"
	"github.com/swath/swath/internal/base/floatbytes"
	"github.com/swath/swath/internal/config"
	"github.com/swath/swath/internal/dataset/recording"
	"github.com/swath/swath/internal/geo"
	"github.com/swath/swath/internal/product/export"
	"github.com/swath/swath/internal/store/db"
	"github.com/swath/swath/internal/testkit/testenv"
)

const samples, bands, lines = 40, 24, 160

// awkward is a material whose name a spreadsheet would run.
const awkward = "grass;=1+1"

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// writeCube mixes a quarter of soil into grass, with one masked line and one foreign object.
func writeCube(t *testing.T, dir string) {
	library := fmt.Sprintf("band,soil,%q\n", awkward)
	var soil, grass [bands]float64
	for band := range bands {
		soil[band] = 0.1 + 0.01*float64(band)
		grass[band] = 0.3 + 0.2*math.Sin(float64(band)/4)
		library += fmt.Sprintf("%d,%g,%g\n", band+1, soil[band], grass[band])
	}
	check(t, os.WriteFile(filepath.Join(dir, "library.csv"), []byte(library), 0o600))
	writer, err := envi.Create(filepath.Join(dir, "cube.hdr"), envi.Header{Samples: samples, Bands: bands})
	check(t, err)
	random := rand.New(rand.NewPCG(1, 2))
	values := make([]float32, samples*bands)
	for number := range lines {
		for sample := range samples {
			share := 0.5 * random.Float64()
			for band := range bands {
				value := share*soil[band] + (1-share)*grass[band] + 0.002*random.NormFloat64()
				if number/4 == 30 && sample/4 == 5 {
					value = 0.1 + 0.6*float64(band%2)
				} else if number == 100 {
					value = math.NaN()
				}
				values[band*samples+sample] = float32(value)
			}
		}
		check(t, writer.WriteLine(floatbytes.View(values)))
	}
	check(t, writer.Close())
}

// fly replays the cube eastwards along the equator from a longitude, at 100 m and a metre a line. NaN means no navigation.
func fly(t *testing.T, dir, name string, lon, fov float64) {
	options := recording.Options{FOV: fov}
	if !math.IsNaN(lon) {
		table := "line,time,lat,lon,agl_m,heading_deg\n"
		for number := range lines {
			table += fmt.Sprintf("%d,2026-05-04T10:%02d:%02dZ,0,%.8f,100,90\n", number, number/60, number%60, math.Remainder(lon+float64(number)/metresPerDegree, 360))
		}
		options.Nav = filepath.Join(dir, "navigation.csv")
		check(t, os.WriteFile(options.Nav, []byte(table), 0o600))
	}
	cube, err := options.Open(filepath.Join(dir, "cube.hdr"))
	check(t, err)
	defer cube.Close()
	job := replay.Job{Recording: cube, Sensor: "replay", Flight: "cube", Workers: 1, Dir: filepath.Join(dir, name), Maps: export.MapOptions{Skip: true}, Log: slog.New(slog.DiscardHandler)}
	settings := config.Defaults().For("replay")
	settings.Library = config.List{filepath.Join(dir, "library.csv")}
	settings.Unmixing.Method = "fcls"
	job.Profile, err = settings.Profile(job.Log)
	check(t, err)
	_, err = job.Run(t.Context())
	check(t, err)
	check(t, WriteOverview(job.Dir))
}

const metresPerDegree = 111319.5

func TestReport(t *testing.T) {
	dir := t.TempDir()
	writeCube(t, dir)
	fly(t, dir, "placed", 7, 30)
	fly(t, dir, "pacific", 179.9995, 30)
	fly(t, dir, "tracked", 8, 0)
	fly(t, dir, "unplaced", math.NaN(), 0)
	check(t, os.CopyFS(filepath.Join(dir, "stale"), os.DirFS(filepath.Join(dir, "placed"))))
	flights := []Flight{
		{Name: "unplaced", State: "done"}, {Name: "tracked", State: "skipped"}, {Name: "placed", State: "done", Bytes: 5e9}, {Name: "pacific", State: "done"},
		{Name: "stale", State: "failed", Input: "@home", Cause: "=cmd, \"bad\"\nheader"}, {Name: "removed", State: "done"},
	}
	stores, err := location.New(location.S3Options{}, nil)
	check(t, err)
	var written [2][2][]byte
	for run := range written {
		check(t, Write(t.Context(), stores, location.Location(dir), flights))
		for i, name := range []string{TableName, MapName} {
			written[run][i], err = os.ReadFile(filepath.Join(dir, name))
			check(t, err)
		}
		slices.Reverse(flights)
	}
	if !slices.EqualFunc(written[0][:], written[1][:], bytes.Equal) {
		t.Error("the report depends on the order of the flights")
	}
	table := readTable(t, written[0][0])
	t.Run("table", func(t *testing.T) { checkTable(t, table) })
	t.Run("GDAL", func(t *testing.T) { checkMap(t, filepath.Join(dir, MapName), table["placed"]["alerts"]) })
}

// readTable returns cells by the first cell of their row, and their column.
func readTable(t *testing.T, content []byte) map[string]map[string]string {
	records, err := csv.NewReader(bytes.NewReader(content)).ReadAll()
	check(t, err)
	table := map[string]map[string]string{}
	for _, record := range records[1:] {
		table[record[0]] = map[string]string{}
		for i, value := range record {
			table[record[0]][records[0][i]] = value
		}
	}
	return table
}

func number(cell string) float64 {
	value, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

func checkTable(t *testing.T, table map[string]map[string]string) {
	for _, want := range [][3]string{
		{"placed", "input_bytes", "5000000000"}, {"placed", "lines", "160"}, {"placed", "masked_pixels", "40"},
		{"placed", "start", "2026-05-04T10:00:00.000Z"}, {"placed", "end", "2026-05-04T10:02:39.000Z"}, {"unplaced", "start", ""},
		{"stale", "cause", `'=cmd, "bad" header`}, {"stale", "input", "'@home"}, {"stale", "lines", ""},
		{"tracked", "state", "skipped"}, {"removed", "state", "unreadable"},
	} {
		if got, listed := table[want[0]][want[1]]; got != want[2] || !listed {
			t.Errorf("%s has the %s %q, want %q", want[0], want[1], got, want[2])
		}
	}
	placed := table["placed"]
	if !(math.Abs(number(placed["fraction_soil"])-0.25) < 0.01 && math.Abs(number(placed["fraction_grass;'=1+1"])-0.75) < 0.01) {
		t.Errorf("the fractions are not a quarter and three: %v", placed)
	}
	byKind := 0.0
	for _, kind := range []string{"anomaly", "material", "nonlinear", "target", "unknown"} {
		byKind += number(placed["alerts_"+kind])
	}
	if byKind == 0 || byKind != number(placed["alerts"]) {
		t.Errorf("the kinds add up to %v of %s alerts", byKind, placed["alerts"])
	}
}

func checkMap(t *testing.T, path, alerts string) {
	const query = `SELECT flight, GeometryType(geometry) AS type, ST_IsValid(geometry) AS valid, ST_NumGeometries(geometry) AS parts, ST_Area(geometry) AS area,
		(SELECT COUNT(*) FROM flights a WHERE a.feature = 'alert' AND a.flight = f.flight AND ST_Intersects(a.geometry, f.geometry) = 1) AS within
		FROM flights f WHERE feature = 'flight'`
	var warnings strings.Builder
	command := exec.Command(testenv.Tool(t, "ogr2ogr"), "-f", "CSV", "/vsistdout/", path, "-dialect", "SQLite", "-sql", query)
	command.Stderr = &warnings
	output, err := command.Output()
	if err != nil || warnings.Len() > 0 {
		t.Fatalf("%v: %s", err, &warnings)
	}
	got := readTable(t, output)
	wantArea := (lines - 1) * 200 * math.Tan(15*math.Pi/180)
	for name, parts := range map[string]string{"placed": "1", "pacific": "2"} {
		row := got[name]
		area := number(row["area"]) * metresPerDegree * metresPerDegree
		if row["valid"] != "1" || row["parts"] != parts || row["within"] != alerts || !(math.Abs(area/wantArea-1) < 0.02) {
			t.Errorf("%s is %v of %.0f m², want %.0f m² with %s alerts", name, row, area, wantArea, alerts)
		}
	}
	if len(got) != 6 || got["tracked"]["type"] != "MULTILINESTRING" || got["unplaced"]["type"] != "" || got["stale"]["type"] != "" {
		t.Errorf("the flights are %v", got)
	}
}

func TestAFootprintFollowsABendAndSurvivesATightTurn(t *testing.T) {
	// Just over half a circle is flown with a swath that is 2 wide, in thousandths of a degree.
	for radius, want := range map[float64]float64{10: 2 * math.Pi * 10, 0.5: 0} {
		var sections []geo.Section
		for step := range 50 {
			sin, cos := math.Sincos(1.2 * math.Pi * float64(step) / 49)
			at := func(distance float64) geo.Point {
				return geo.Point{Lat: distance * sin / 1000, Lon: distance * cos / 1000}
			}
			sections = append(sections, geo.Section{Across: []geo.Point{at(radius - 1), geo.Nowhere, at(radius + 1)}})
		}
		ring := footprint(sections)[0][0]
		area := signedArea(ring) / 2 * 1e6
		if touchesItself(ring) || area <= 0 || want > 0 && math.Abs(area/(1.2*want)-1) > 0.01 {
			t.Errorf("at a radius of %v the area is %v", radius, area)
		}
	}
}

func TestSpreadPassesOverGaps(t *testing.T) {
	if got := spread(db.LineSet{{3, 5}, {1e9, 1e9 + 1}}, 3); !slices.Equal(got, []int{3, 5, 1e9 + 1}) {
		t.Errorf("got %v", got)
	}
}
