package batch

import (
	"bytes"
	"encoding/json"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/swath/swath/internal/app/batch/location"
	"github.com/swath/swath/internal/app/batch/queue"
	"github.com/swath/swath/internal/app/replay"
	"github.com/swath/swath/internal/config"
)

var quiet = slog.New(slog.DiscardHandler)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func put(dir, name, content string) string {
	path := filepath.Join(dir, name)
	must(0, os.MkdirAll(filepath.Dir(path), 0o777))
	must(0, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestAWorkerRefusesEveryPathOutsideItsRoots(t *testing.T) {
	root, elsewhere := t.TempDir(), t.TempDir()
	cube, outside := put(root, "f.hdr", "ENVI\n"), put(elsewhere, "g.hdr", "ENVI\n")
	roots := &location.Roots{Write: []location.Location{location.Location(root)}}
	worker := Worker{Stores: must(location.New(location.S3Options{}, roots)), Child: []string{"false"}, Scratch: t.TempDir(), Cores: 1, Log: quiet}
	panel := `"settings": {"calibration": {"panels": [{"lines": [0, 1], "samples": [0, 1], `
	for _, request := range []string{
		`"cube": P`, `"navigation": {"file": P}`, `"settings": {"library": [P]}`, `"settings": {"target": [P]}`,
		`"settings": {"geometry": {"terrain": P}}`, `"settings": {"calibration": {"dark": P}}`, `"settings": {"calibration": {"white": P}}`,
		`"settings": {"calibration": {"white_reflectance": P}}`, `"settings": {"calibration": {"gain": P}}`,
		`"settings": {"calibration": {"offset": P}}`, `"settings": {"calibration": {"irradiance": P}}`,
		panel + `"reflectance": P}]}}`, panel + `"reflectance": "0.5", "cube": P}]}}`,
		"", // leaves the output as the only path outside
	} {
		job := Job{Version: jobVersion, Out: location.Location(root).Join("out")}
		job.Request = replay.Request{Cube: cube, Sensor: "cam", Settings: config.Defaults().Processing}
		must(0, json.Unmarshal([]byte("{"+strings.ReplaceAll(request, "P", string(must(json.Marshal(outside))))+"}"), &job.Request))
		if request == "" {
			job.Out = location.Location(elsewhere).Join("out")
		}
		if err := worker.do(t.Context(), &queue.Lease{Data: must(json.Marshal(job))}); !errors.Is(err, location.ErrOutsideRoots) {
			t.Errorf("{%s} gave %v", request, err)
		}
	}
}

func TestAWorkerRefusesAJobThatItCannotDoAsAsked(t *testing.T) {
	stored := string(must(os.ReadFile(fixtures + "/job.json")))
	for _, c := range []struct{ from, to, cause string }{
		{`"version": 1`, `"version": 2`, "install one version"},
		{`"seed"`, `"command": "ls", "seed"`, "install one version"},
		{`"sensor": "cam"`, `"sensor": "../cam"`, "../cam"},
		{`"decimate": 1`, `"decimate": 0`, "calibration.decimate"},
	} {
		if _, err := decodeJob([]byte(strings.Replace(stored, c.from, c.to, 1))); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%s gave %v", c.to, err)
		}
	}
}

func TestAChildsEndIsExplained(t *testing.T) {
	t.Setenv("SWATH_PASSWORD", "hunter2")
	t.Setenv("AWS_SECRET_ACCESS_KEY", "hunter2")
	for script, want := range map[string]string{
		`echo 'swath: f.bil is empty'; exit 1`:                      "f.bil is empty",
		`printf 'panic: index out of range\n\ngoroutine 1'; exit 2`: "the replay crashed (panic: index out of range)",
		`kill -KILL $$`: "the replay crashed (signal: killed)",
		`echo "swath: [$SWATH_PASSWORD$AWS_SECRET_ACCESS_KEY]"; exit 1`: "[]",
	} {
		if _, err := runChild(t.Context(), []string{"sh", "-c", "exec >&2; " + script}, task{Cores: 1}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s gave %v", script, err)
		}
	}
	warnings, err := runChild(t.Context(), []string{"sh", "-c", "echo 'warning: no wavelengths' >&2"}, task{Cores: 1})
	if err != nil || len(warnings) != 1 || warnings[0] != "no wavelengths" {
		t.Errorf("a warning gave %q, %v", warnings, err)
	}
}

const (
	compatData = "../../testkit/compat/testdata"
	fixtures   = compatData + "/format1-additions/batch"
)

// readWhole fails on a key that the type has lost.
func readWhole[T any](t *testing.T, data []byte) (value T) {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&value); err != nil {
		t.Fatal(err)
	}
	return value
}

// The fixtures come from a batch of format1's recording and library, which lay in /survey.
func TestCompatibleBatch(t *testing.T) {
	fixture := func(name string) []byte { return must(os.ReadFile(filepath.Join(fixtures, name))) }
	job := must(decodeJob(fixture("job.json")))
	if r := job.Request; r.Navigation.FOV != 25 || r.CellSize != 0.5 || r.Settings.Unmixing.Method != "fcls" || job.Out != "/survey/results/recording" {
		t.Errorf("the job is %+v", job)
	}
	if state := readWhole[queue.State](t, fixture("state.json")); state.Phase != queue.Done || state.Name != "recording" || state.Tries != 1 {
		t.Errorf("the state is %+v", state)
	}

	// Only the sizes of a result's files are checked, so blank ones stand in for them.
	out := t.TempDir()
	put(out, IndexName, string(fixture(IndexName)))
	put(out, "recording/"+location.RecordName, string(fixture(location.RecordName)))
	stored := readWhole[struct {
		Complete bool
		Files    map[string]int
		Job      Record
	}](t, fixture(location.RecordName))
	for name, size := range stored.Files {
		put(out, "recording/"+name, strings.Repeat(" ", size))
	}
	b := Batch{Stores: must(location.New(location.S3Options{}, nil)), Out: location.Location(out), Request: job.Request, Scratch: t.TempDir(), Log: quiet}
	if states := must(Status(t.Context(), b.Stores, b.Out)); len(states) != 1 || states[0].Phase != queue.Done {
		t.Errorf("the status is %+v", states)
	}
	b.Places = []location.Location{must(location.Parse(compatData + "/format1/recording.hdr"))}
	b.Request.Cube = ""
	b.Request.Settings.Library[0] = compatData + "/format1/library.csv"
	if planned := must(b.Plan(t.Context()))[0]; planned.Phase != queue.Skipped {
		t.Errorf("the flight is %s: %s", planned.Phase, planned.Cause)
	}
	b.Request.CellSize = 1
	if planned := must(b.Plan(t.Context()))[0]; planned.Phase != queue.Waiting {
		t.Errorf("with another cell size the flight is %s", planned.Phase)
	}
}
