package e2e

import (
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/swath/swath/internal/dataset/recording"
	"github.com/swath/swath/internal/testkit/hdf5test"
)

// asHDF writes an ENVI cube's lines under each name, with axes as in [hdf5test.Cube].
func asHDF(tb testing.TB, header, order string, names ...string) (path string) {
	tb.Helper()
	cube := must(recording.Open(header))
	defer cube.Close()
	lines := make([][]byte, cube.Lines())
	for n := range lines {
		lines[n] = make([]byte, cube.Shape().Bytes())
		must(0, cube.ReadLine(n, lines[n]))
	}
	sensor := cube.Header.Sensor
	array := hdf5test.Cube(cube.Shape(), lines, order)
	array.Attributes = map[string]hdf5test.Array{"Scale_Factor": hdf5test.Numbers(max(sensor.Scale, 1))}
	arrays := map[string]hdf5test.Array{"wavelength": hdf5test.Numbers(sensor.Wavelengths...), "fwhm": hdf5test.Numbers(sensor.FWHM...)}
	for _, name := range names {
		arrays[name] = array
	}
	path = filepath.Join(tb.TempDir(), "flight.h5")
	must(0, os.WriteFile(path, hdf5test.Encode(arrays), 0o600))
	return path
}

func TestCommandsReadHDF(t *testing.T) {
	t.Parallel()
	s := simulated(t, "--lines", "60")
	want := read(s.replay(t), "abundances.bil")
	s.cube = asHDF(t, s.cube, "bls", "first", "second")
	settings := write(t, "swath.toml", "[calibration]\nvariable = 'second'\n")
	if !slices.Equal(read(s.replay(t, "--config", settings), "abundances.bil"), want) {
		t.Error("the fractions differ from those of the ENVI cube")
	}
	swath(t, "fit", s.cube, "--variable", "first", "--model", "vca", "--endmembers", "3", "--out", t.TempDir())
	swath(t, "inspect", s.cube, "--variable", "first", "--white", s.cube)
	swath(t, "inspect", s.cube, "--variable", "first", "--white", asHDF(t, filepath.Join(s.dir, "flight.hdr"), "bls", "only"))
	d := startDaemon(t, t.TempDir(), "--library", s.library)
	if said := swath(t, "publish", s.cube, "--variable", "first", "--broker", d.broker, "--sensor", "cam"); !strings.Contains(said, "60 lines") {
		t.Errorf("publish said %q", said)
	}

	cut := write(t, "cut.nc", string(must(os.ReadFile(s.cube))[:5000]))
	for path, cause := range map[string]string{s.cube: `--variable: "first" (48 x 60 x 100), "second"`, cut: "cut short"} {
		p := start(t, "replay", path, "--library", s.library, "--out", t.TempDir())
		code := p.wait()
		if said := p.stderr.String(); code != 1 || strings.Count(said, "\n") != 1 || !strings.Contains(said, cause) {
			t.Errorf("exit %d: %s", code, said)
		}
	}
}

// BenchmarkReplayFromHDF reports the processor time of a replay from each
// uncompressed layout, as a ratio to that from ENVI.
func BenchmarkReplayFromHDF(b *testing.B) {
	dir := b.TempDir()
	run := func(args ...string) time.Duration {
		command := exec.Command(binaryPath, args...)
		if output, err := command.CombinedOutput(); err != nil {
			b.Fatalf("%v: %s", err, output)
		}
		return command.ProcessState.UserTime() + command.ProcessState.SystemTime()
	}
	run("simulate", "--out", dir, "--samples", "400", "--bands", "150", "--lines", "3000")
	header := filepath.Join(dir, "flight.hdr")
	paths := map[string]string{
		"ENVI":        header,
		"EMIT":        asHDF(b, header, "lsb", "reflectance"),
		"OpenHSI":     asHDF(b, header, "bsl", "datacube"),
		"old-OpenHSI": asHDF(b, header, "slb", "datacube"),
	}
	spent := map[string]time.Duration{}
	for b.Loop() {
		for _, name := range slices.Sorted(maps.Keys(paths)) {
			spent[name] += run("replay", paths[name], "--library", filepath.Join(dir, "library.csv"), "--out", filepath.Join(dir, "out"))
		}
	}
	for name := range paths {
		b.ReportMetric(spent[name].Seconds()/spent["ENVI"].Seconds(), name+"/ENVI")
	}
}
