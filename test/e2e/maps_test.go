package e2e

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/swath/swath/internal/product/export"
	"github.com/swath/swath/internal/testkit/testenv"
)

func withGDAL(t *testing.T, args ...string) []byte {
	t.Helper()
	command := exec.CommandContext(t.Context(), testenv.Python(t, "numpy", "osgeo_utils"), args...)
	command.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1")
	return []byte(startProgram(t, command).succeed())
}

func mapsIn(dir string) (names []string) {
	for _, path := range must(filepath.Glob(filepath.Join(dir, "maps", "*"))) {
		names = append(names, filepath.Base(path))
	}
	return names
}

func TestObjectsLieWithinAPixelOnTheMap(t *testing.T) {
	t.Parallel()
	script := filepath.Join(testenv.Root(t), "test", "e2e", "testdata", "mapped_flight.py")
	for _, c := range []struct {
		lat, lon, ground string
		zones            []int
	}{
		{"60.2", "24", "level", []int{32634, 32635}},
		{"-33.9", "-72", "hilly", []int{32718, 32719}},
		{"0.0002", "180", "level", []int{32601, 32660, 32701, 32760}},
		{"46.5", "8", "hilly", []int{32632}},
	} {
		dir := t.TempDir()
		withGDAL(t, script, "fly", dir, c.lat, c.lon, c.ground)
		ground := "--ground-elevation=600"
		if c.ground == "hilly" {
			ground = "--terrain=" + filepath.Join(dir, "terrain.tif")
		}
		s := scene{dir: dir, cube: filepath.Join(dir, "flight.hdr"), library: filepath.Join(dir, "library.csv")}
		out := s.replay(t, "--method=fcls", "--refit=off", "--boresight=1.5,-1,2", "--lever-arm=2,-1.5,0.5", ground)
		found := decode[struct {
			Faults               []string
			EPSG, Objects, Holes int
			Cell, Mean, Worst    float64
		}](t, withGDAL(t, script, "measure", dir, filepath.Join(out, "maps")))
		t.Logf("%v: %+v", c, found)
		isPlaced := slices.Contains(c.zones, found.EPSG) && found.Objects == 45 && found.Worst < 1 && math.Abs(found.Cell-1) < 0.2
		if !isPlaced || found.Holes > 0 || len(found.Faults) > 0 {
			t.Errorf("%v: %+v", c, found)
		}
	}
}

// sameAsCube compares a map with GDAL's own resampling of the cube that it was made from.
const sameAsCube = `
import sys, numpy
from osgeo import gdal
gdal.UseExceptions()
cube, made = gdal.Open(sys.argv[1] + "/abundances.bil"), gdal.Open(sys.argv[1] + "/maps/abundances.tif")
west, cell, _, north, _, _ = made.GetGeoTransform()
bounds = west, north - cell * made.RasterYSize, west + cell * made.RasterXSize, north
want = gdal.Warp("", cube, format="MEM", dstSRS=made.GetProjection(), outputBounds=bounds, xRes=cell, yRes=cell, dstNodata="nan", errorThreshold=0).ReadAsArray()
known = ~numpy.isnan(want)
print('{"Same": %f, "Cells": %f, "System": "%s"}' % ((want == made.ReadAsArray())[known].mean(),
    known[0].sum() / cube.RasterXSize / cube.RasterYSize, made.GetSpatialRef().ExportToProj4()))
`

func TestAGridIsMappedWhereGDALPutsIt(t *testing.T) {
	t.Parallel()
	const conic = `PROJCS["site",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],` +
		`PROJECTION["Albers"],PARAMETER["Central_Meridian",-96.0],PARAMETER["Standard_Parallel_1",29.5],PARAMETER["Standard_Parallel_2",45.5],PARAMETER["Latitude_Of_Origin",23.0],UNIT["Meter",1.0]]`
	s := simulated(t, "--samples", "60", "--lines", "80", "--bands", "16", "--endmembers", "3")
	header := string(read(s.dir, "flight.hdr"))
	must(0, os.Remove(filepath.Join(s.dir, "flight.nav.csv")))
	for _, c := range []struct {
		grid, system string
		same         float64 // a turned or converted grid has cells on pixels' borders, and some with two pixels
		cells        float64 // for each pixel
	}{
		{"{UTM, 1, 1, 669639.6, 5328106.1, 0.7, 0.7, 32, North, WGS-84}", "+proj=utm +zone=32 +datum=WGS84", 1, 1},
		{"{UTM, 1, 1, 400000, 6200000, 3, 3, 56, South, WGS-84, rotation=31}", "+zone=56 +south", 0.97, 1},
		{"{UTM, 1, 1, 400000, 4200000, 2, 2, 11, North, North America 1983}", "+zone=11 +datum=NAD83", 1, 1},
		{"{Geographic Lat/Lon, 1, 1, -70.5, -20, 1e-5, 1e-5, WGS-84}", "+zone=19 +south", 0.97, 1.046 * 1.107},
		{"{Albers Conical Equal Area, 1, 1, 1001, 2001, 30, 30}\ncoordinate system string = {" + conic + "}", "+proj=aea +lat_0=23 +lon_0=-96", 1, 1},
	} {
		must(0, os.WriteFile(s.cube, []byte(header+"map info = "+c.grid+"\n"), 0o644))
		found := decode[struct {
			Same, Cells float64
			System      string
		}](t, withGDAL(t, "-c", sameAsCube, s.replay(t, "--method=fcls", "--refit=off")))
		if found.Same < c.same || math.Abs(found.Cells-c.cells) > 1-c.same || !strings.Contains(found.System, c.system) {
			t.Errorf("%.60s: %+v", c.grid, found)
		}
	}
}

// flownDiagonally gives a scene navigation towards the north-east, with lines a pixel apart, from some metres east on.
func (s scene) flownDiagonally(lines, samples int, east float64) scene {
	const metre, height = 1 / 111.2e3, 100 // in degrees near the equator; in metres
	reach := float64(lines) * 2 * height * math.Tan(15*math.Pi/180) / float64(samples) / math.Sqrt2
	table := fmt.Sprintf("line,lat,lon,agl_m,heading_deg\n0,1,%.9f,100,45\n%d,%.9f,%.9f,100,45\n", 9+east*metre, lines-1, 1+reach*metre, 9+(east+reach)*metre)
	must(0, os.WriteFile(filepath.Join(s.dir, "flight.nav.csv"), []byte(table), 0o644))
	return s
}

func TestMapsOfALongDiagonalFlightNeedNoMoreMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("it replays millions of pixels")
	}
	s := simulated(t, "--samples", "200", "--bands", "8", "--lines", "100", "--endmembers", "3")
	measure := func(times int) (peak, size int64) {
		out := t.TempDir()
		long := s.repeated(t, 100, times).flownDiagonally(100*times, 200, 0)
		p := start(t, "GOMAXPROCS=2", "replay", long.cube, "--library", s.library, "--method=fcls", "--refit=off", "--out", out)
		p.succeed()
		return p.cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss, must(os.Stat(filepath.Join(out, "maps", "abundances.tif"))).Size()
	}
	shortPeak, shortSize := measure(15)
	longPeak, longSize := measure(150)
	if longPeak > shortPeak*3/2 || longSize > shortSize*11 {
		t.Errorf("the peak resident size went from %d to %d, and the map's size from %d to %d", shortPeak, longPeak, shortSize, longSize)
	}
}

func TestMapsComeAndGoWithTheirRun(t *testing.T) {
	t.Parallel()
	s := simulated(t, "--samples", "40", "--lines", "60", "--bands", "16", "--endmembers", "3")
	out := t.TempDir()
	check := func(want string, args ...string) *process {
		t.Helper()
		p := start(t, append([]string{"replay", s.cube, "--library", s.library, "--out", out}, args...)...)
		p.succeed()
		if got := strings.Join(mapsIn(out), " "); got != want {
			t.Errorf("with %v, the maps are %q", args, got)
		}
		return p
	}
	check("abundances.tif colour.tif diagnostics.tif targets.tif", "--target", s.library)
	if copied := exported(t, out); !slices.Equal(read(copied, "maps/targets.tif"), read(out, "maps/targets.tif")) {
		t.Error("the export's map is not the replay's")
	}
	check("abundances.tif colour.tif diagnostics.tif", "--cell-size", "2")
	if maps := decode[export.Summary](t, read(out, "summary.json")).Maps; maps.CellSize != 2 {
		t.Errorf("the summary has %+v", maps)
	}
	for _, name := range []string{"colour.tif.aux.xml", "mine.qgz"} {
		must(0, os.WriteFile(filepath.Join(out, "maps", name), nil, 0o644))
	}
	check("mine.qgz", "--maps=false")
	must(0, os.WriteFile(s.cube, []byte(strings.Replace(string(read(s.dir, "flight.hdr")), "swath fov", "other", 1)), 0o644))
	check("mine.qgz").logged("no maps.*no field of view; give --fov")
}

func TestAMosaicHasEveryFlightAndMaterial(t *testing.T) {
	t.Parallel()
	flight := func(endmembers string, east float64) string {
		return simulated(t, "--samples", "50", "--lines", "60", "--bands", "16", "--endmembers", endmembers).flownDiagonally(60, 50, east).replay(t)
	}
	west, east := flight("3", 0), flight("4", 500)
	out := exported(t, west)
	swath(t, "export", "--data", west, "--with", east, "--out", out)
	if files := must(os.ReadDir(out)); len(files) != 2 {
		t.Errorf("beside the mosaic and its summary, there are %v", files)
	}
	const compare = `
import sys, numpy
from osgeo import gdal
whole, *parts = (gdal.Open(path + "/maps/abundances.tif") for path in sys.argv[1:])
for part in parts:
    x, cell, _, y, _, _ = part.GetGeoTransform()
    cut = gdal.Translate("", whole, format="MEM", projWin=(x, y, x + cell * part.RasterXSize, y - cell * part.RasterYSize)).ReadAsArray()
    print(len(cut), numpy.array_equal(cut[:part.RasterCount], part.ReadAsArray(), equal_nan=True), numpy.nanmax(cut[3]) > 0)
`
	if got := string(withGDAL(t, "-c", compare, out, west, east)); got != "4 True False\n4 True True\n" {
		t.Errorf("the mosaic's parts: %s", got)
	}
}
