package e2e

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/ingest/envi"
	"github.com/swath/swath/internal/base/floatbytes"
	"github.com/swath/swath/internal/store/db"
	"github.com/swath/swath/internal/testkit/hdf5test"
)

// additions holds what has been stored in format 1 since its own fixtures were made.
const additions = compatData + "/format1-additions"

const (
	additionLines = 70 // of the open flight
	spooledLines  = 4
)

// TestMakeAdditionFixtures has the real program write them. It replaces none.
func TestMakeAdditionFixtures(t *testing.T) {
	if !*makeFixtures {
		t.Skip("needs -fixtures")
	}
	for name, fill := range map[string]func(*testing.T) map[string][]byte{"live": liveAdditions, "replay": replayAdditions, "spool": spoolAdditions} {
		t.Run(name, func(t *testing.T) {
			out := must(filepath.Abs(filepath.Join(additions, name)))
			if _, err := os.Stat(out); err == nil {
				t.Skipf("%s has its fixtures, which must never change", out)
			}
			files := fill(t)
			if t.Failed() {
				return
			}
			must(0, os.MkdirAll(out, 0o755))
			for name, content := range files {
				must(0, os.WriteFile(filepath.Join(out, name), content, 0o644))
			}
		})
	}
}

// storeFixture returns a folder's store, and what the export of its only flight must go on giving.
func storeFixture(t *testing.T, data string) map[string][]byte {
	swath(t, "store", "compact", "--data", data)
	var packed bytes.Buffer
	packer := must(gzip.NewWriterLevel(&packed, gzip.BestCompression))
	must(packer.Write(read(data, db.FileName)))
	must(0, packer.Close())
	results := exported(t, data, "--maps=false")
	files := map[string][]byte{"swath.db.gz": packed.Bytes(), "bands.json": must(json.MarshalIndent(bandDigests(t, results), "", "  "))}
	for _, name := range []string{"alerts.jsonl", "reviews.jsonl", "summary.json"} {
		files[name] = read(results, name)
	}
	return files
}

func confirmFirstAlert(t *testing.T, console string) {
	route := console + "/api/flights/cam/f/"
	first := decode[[]struct{ ID string }](t, httpGet(t, route+"alerts"))[0]
	if status, answer := postJSON(route+"reviews", fmt.Sprintf(`{"alert": %q, "verdict": "confirmed", "note": "seen"}`, first.ID)); status != http.StatusOK {
		t.Fatal(status, answer)
	}
}

// liveAdditions stops a daemon in a flight that has a learnt background, altitudes, a
// geometry, alerts that wait for the budget, a review, and a taught material and target.
func liveAdditions(t *testing.T) map[string][]byte {
	whole := simulated(t, "--samples", "24", "--bands", "20", "--lines", "90", "--endmembers", "3")
	s := whole.planted(t, plant{20, 4, 1, rippled}, plant{30, 2, 1, stepped(30)}, plant{44, 18, 1, stepped(47)}, plant{56, 10, 1, stepped(59)})
	library := must(os.ReadFile(s.library))
	t.Chdir(t.TempDir()) // so that no path of this computer is stored
	must(0, os.WriteFile("library.csv", library, 0o600))
	must(0, os.WriteFile("swath.toml", []byte("alerts.burst = 2\n"), 0o600))
	frame := func(number int) []byte {
		line := decodedFrame(t, s.frame(t, number, number == 9))
		line.Nav = &ingest.Nav{Lat: 48 + 1e-5*float64(number), Lon: 11, NoAGL: true, Alt: 620, HasAlt: true}
		return must(ingest.AppendFrame(nil, line))
	}
	d := startDaemon(t, "data", "--config", "swath.toml", "--library", "library.csv", "--control", "--refit", "off", "--max-age", "3650d",
		"--ground-elevation", "500", "--boresight", "1,0,0")
	conn := dial(t, d.broker)
	fly := func(first, end int) {
		for number := first; number < end; number++ {
			send(t, conn, "swath/cam/lines", frame(number))
		}
		d.await("cam", linesStored(end))
	}
	info := must(envi.Open(s.cube))
	defer info.Close()
	info.Header.Sensor.FOV = 30
	send(t, conn, "swath/cam/info", must(json.Marshal(info.Header.Sensor)))
	fly(0, 10) // an end brings the first model, which would wait for more pixels
	d.await("cam", landed)
	fly(10, 40)
	d.order(0, "paint", "teach", "material", "paint", "--line", "21", "--sample", "5")
	d.order(0, "foil", "teach", "target", "foil", "--line", "31", "--sample", "3")
	fly(40, additionLines)
	confirmFirstAlert(t, d.http)
	time.Sleep(5 * time.Second) // for two counts of the flight's age
	d.stop()
	files := storeFixture(t, "data")
	files["library.csv"] = library
	files["frame.bin"] = frame(additionLines)
	files["ages.json"] = read("data", "ages.json")
	return files
}

// stepped returns a spectrum that no ground has, and another for each seed.
func stepped(seed int) spectrum {
	return func(nm float64) float64 { return 0.1 + 0.1*float64(int(nm)*seed/97%7) }
}

// replayAdditions replays a cube with a position for each pixel and a plan that
// is large enough to be kept apart, and reviews an alert in swath view.
func replayAdditions(t *testing.T) map[string][]byte {
	const lines = 4
	shape := ingest.Shape{Samples: 2 * taughtSamples, Bands: taughtBands, Type: ingest.Float32}
	var cube [][]byte
	var lats, lons, wavelengths []float64
	for line := range lines {
		var twice []byte
		for band := range slices.Chunk(decodedFrame(t, waveLine("f", 71+line)).Data, 4*taughtSamples) {
			twice = slices.Concat(twice, band, band)
		}
		cube = append(cube, twice)
		for sample := range shape.Samples {
			lats = append(lats, 48+1e-4*float64(line))
			lons = append(lons, 11+1e-4*float64(sample))
		}
	}
	for band := range shape.Bands {
		wavelengths = append(wavelengths, 400+15*float64(band))
	}
	gains, offsets := make([]float32, shape.Samples*shape.Bands), make([]float32, shape.Samples*shape.Bands)
	for i := range gains {
		gains[i] = 1 - float32(1+i%3)/3000
		offsets[i] = float32(1+i%3) / 7000
	}
	header := fmt.Appendf(nil, "ENVI\nsamples = %d\nlines = 1\nbands = %d\ndata type = 4\ninterleave = bil\nbyte order = 0\n", shape.Samples, shape.Bands)
	lat, lon := hdf5test.Numbers(lats...), hdf5test.Numbers(lons...)
	lat.Shape = []int{lines, shape.Samples}
	lon.Shape = lat.Shape
	library := must(os.ReadFile(waveLibrary(t, map[string]int{"a": 0, "b": 1, "c": 2})))
	t.Chdir(t.TempDir())
	for name, content := range map[string][]byte{
		"library.csv": library,
		"gain.bil":    floatbytes.View(gains),
		"gain.hdr":    header,
		"offset.bil":  floatbytes.View(offsets),
		"offset.hdr":  header,
		"f.nc": hdf5test.Encode(map[string]hdf5test.Array{
			"reflectance": hdf5test.Cube(shape, cube, "lsb"), "wavelengths": hdf5test.Numbers(wavelengths...), "location/lat": lat, "location/lon": lon,
		}),
	} {
		must(0, os.WriteFile(name, content, 0o600))
	}
	swath(t, "replay", "f.nc", "--sensor", "cam", "--library", "library.csv", "--gain", "gain.hdr", "--offset", "offset.hdr",
		"--alert-material", "a=0.8", "--refit", "off", "--out", "data")
	viewer := start(t, "view", "data", "--http", anyLoopbackPort)
	confirmFirstAlert(t, viewer.logged(`ready http=(\S+)`)[1])
	viewer.stop()
	return storeFixture(t, "data")
}

// bridgeOldRecording runs the bridge to its end, on so many frames of format 1's recording.
func bridgeOldRecording(t *testing.T, frames int, args ...string) {
	const frameBytes = 24 * 20 * 2
	cmd := exec.Command(swathBinary(t), "camera", "--sensor", "cam", "--info", compatData+"/format1/recording.hdr", "--samples", "24", "--bands", "20", "--type", "uint16")
	cmd.Args = append(cmd.Args, args...)
	cmd.Stdin = bytes.NewReader(read(compatData, "format1/recording.bil")[:frames*frameBytes])
	startProgram(t, cmd).succeed()
}

// spoolAdditions leaves lines with a bridge that has no broker.
func spoolAdditions(t *testing.T) map[string][]byte {
	spool := t.TempDir()
	bridgeOldRecording(t, spooledLines, "--flight", "f", "--broker", "tcp://127.0.0.1:0", "--spool", spool, "--linger", "1ms")
	files := map[string][]byte{}
	for _, path := range must(filepath.Glob(filepath.Join(spool, "cam", "*.spool"))) {
		files[filepath.Base(path)] = must(os.ReadFile(path))
	}
	return files
}
