package e2e

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/swath/swath/internal/app/batch/queue"
)

// A season is a folder of flights, each in a folder of its own, and their library.
type season struct{ dir, library string }

// newSeason simulates a different flight under each name, which is a path without its extension.
func newSeason(t *testing.T, lines int, names ...string) season {
	t.Helper()
	s := season{dir: t.TempDir()}
	for i, name := range names {
		flight := simulated(t, "--lines", fmt.Sprint(lines), "--seed", fmt.Sprint(i+1))
		if i == 0 {
			s.library = flight.library
		}
		must(0, os.MkdirAll(filepath.Dir(filepath.Join(s.dir, name)), 0o777))
		for _, file := range must(filepath.Glob(filepath.Join(flight.dir, "flight.*"))) {
			must(0, os.Rename(file, filepath.Join(s.dir, name+strings.TrimPrefix(filepath.Base(file), "flight"))))
		}
	}
	return s
}

func (s season) cube(name string) string { return filepath.Join(s.dir, name+".hdr") }

func (s season) replay(t *testing.T, name string, flags ...string) (single string) {
	t.Helper()
	single = t.TempDir()
	swath(t, append([]string{"replay", s.cube(name), "--library", s.library, "--out", single}, flags...)...)
	return single
}

// sameFiles compares every raster, map and alert file of a result with those of a single replay.
func sameFiles(t *testing.T, result, single string) {
	t.Helper()
	sameResults(t, result, single)
	for _, pattern := range []string{"*.bil", "*.hdr", "alerts.*", "maps/*.tif"} {
		files := must(filepath.Glob(filepath.Join(single, pattern)))
		if len(files) == 0 {
			t.Errorf("the single replay wrote no %s", pattern)
		}
		for _, file := range files {
			if within := must(filepath.Rel(single, file)); !bytes.Equal(read(result, within), read(single, within)) {
				t.Errorf("%s of %s differs from a single replay's", within, result)
			}
		}
	}
}

type batchStatus struct {
	Workers []string
	Batches []struct{ Flights []queue.State }
}

func statusOf(t *testing.T, args ...string) (flights []queue.State) {
	t.Helper()
	for _, b := range decode[batchStatus](t, []byte(swath(t, append([]string{"batch", "status", "--json"}, args...)...))).Batches {
		flights = append(flights, b.Flights...)
	}
	return flights
}

// checkPhases reads both the folder's status and its table.
func checkPhases(t *testing.T, out string, want map[string]queue.Phase) {
	t.Helper()
	status, table := map[string]queue.Phase{}, map[string]queue.Phase{}
	for _, state := range statusOf(t, out) {
		status[state.Name] = state.Phase
	}
	rows := must(csv.NewReader(bytes.NewReader(read(out, "flights.csv"))).ReadAll())
	for _, row := range rows[1:] {
		table[row[0]] = queue.Phase(row[slices.Index(rows[0], "state")])
	}
	if !maps.Equal(status, want) || !maps.Equal(table, want) {
		t.Errorf("the status is %v and the table has %v, want %v", status, table, want)
	}
}

func (p *process) printed(code int, texts ...string) {
	p.t.Helper()
	got := p.wait()
	for _, text := range texts {
		if output := p.stdout.String() + p.stderr.String(); got != code || !strings.Contains(output, text) {
			p.t.Fatalf("want exit code %d and %q, got %d and:\n%s", code, text, got, output)
		}
	}
}

func TestBatchOnOneMachine(t *testing.T) {
	t.Parallel()
	s, out := newSeason(t, 120, "may/line", "june/line", "short"), t.TempDir()
	whole := read(s.dir, "short.bil")
	must(0, os.WriteFile(filepath.Join(s.dir, "short.bil"), nil, 0o600))
	settings := write(t, "swath.toml", "[refit]\nmode = \"off\"\n[sensor.cam.unmixing]\nmethod = \"fcls\"\n")
	flags := []string{"--config", settings, "--sensor", "cam", "--cell-size", "0.4", "--nav-offset", "0", "--fov", "25", "--bad-bands", "0-2"}
	run := func(more ...string) *process {
		return start(t, slices.Concat([]string{"batch", "run", "--library", s.library, "--out", out}, flags, more)...)
	}

	run(s.dir).printed(1, "2 done, 0 skipped, 1 failed", "short failed: ", "short.bil")
	checkPhases(t, out, map[string]queue.Phase{"may_line": queue.Done, "june_line": queue.Done, "short": queue.Failed})
	sameFiles(t, filepath.Join(out, "may_line"), s.replay(t, "may/line", flags...))
	sameFiles(t, filepath.Join(out, "june_line"), s.replay(t, "june/line", flags...))
	if _, err := os.Stat(filepath.Join(out, "short")); err == nil {
		t.Error("the failed flight has a folder")
	}

	must(0, os.WriteFile(filepath.Join(s.dir, "short.bil"), whole, 0o600))
	before := read(out, "may_line/batch.json")
	run(s.dir, "--workers", "1").printed(0, "1 done, 2 skipped, 0 failed")
	if !bytes.Equal(before, read(out, "may_line/batch.json")) {
		t.Error("a skipped flight was written again")
	}

	// A run of one flight keeps the others in the report.
	run(s.cube("short"), "--pfa", "0.01").printed(0, "1 done, 0 skipped")
	checkPhases(t, out, map[string]queue.Phase{"may_line": queue.Skipped, "june_line": queue.Skipped, "short": queue.Done})

	library := string(read(filepath.Split(s.library)))
	must(0, os.WriteFile(s.library, []byte(strings.Replace(library, ",", ",new ", 1)), 0o600))
	run(s.dir).printed(0, "3 done, 0 skipped")
	sameFiles(t, filepath.Join(out, "may_line"), s.replay(t, "may/line", flags...))

	must(0, os.Remove(filepath.Join(out, "short", "abundances.bil")))
	moved := filepath.Join(t.TempDir(), "moved")
	must(0, os.Rename(s.dir, moved))
	run(moved).printed(0, "1 done, 2 skipped")

	must(0, os.WriteFile(s.library, []byte("nothing\n"), 0o600))
	run(moved).failWith("library.csv")
}

func TestBatchKeepsAnotherCubesResults(t *testing.T) {
	t.Parallel()
	s, out := newSeason(t, 60, "may/line", "june/line"), t.TempDir()
	run := func(more ...string) *process {
		return start(t, append([]string{"batch", "run", "--library", s.library, "--refit", "off", "--out", out}, more...)...)
	}
	run(s.cube("may/line")).printed(0, "1 done")
	may := read(out, "line/abundances.bil")
	run(filepath.Join(s.dir, "may/line.bil")).printed(0, "0 failed")
	run(s.cube("june/line")).printed(1, "holds the results of another cube")
	if !bytes.Equal(may, read(out, "line/abundances.bil")) {
		t.Error("the first cube's results were replaced")
	}
	run(s.cube("june/line"), "--force").printed(0, "1 done")
	if bytes.Equal(may, read(out, "line/abundances.bil")) {
		t.Error("--force replaced nothing")
	}
	logbook := write(t, "flights.csv", "my own")
	run(s.dir, "--out", filepath.Dir(logbook)).failWith("was not written by a batch")
}

func TestBatchAfterCtrlCAndAKill(t *testing.T) {
	t.Parallel()
	s, out := newSeason(t, 1000, "long"), t.TempDir()
	args := []string{"batch", "run", s.dir, "--library", s.library, "--refit", "off", "--out", out}
	interrupt := func(signal syscall.Signal) *process {
		command := exec.Command(swathBinary(t), append(args, "--method", "ppnmm", "--refit", "both", "--refit-every", "20")...)
		command.Env = append(os.Environ(), "TMPDIR="+t.TempDir())
		command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
		p := startProgram(t, command)
		eventually(t, "the replay to start", func() bool { return len(must(filepath.Glob(out+"/.*/*/*/swath.db.part"))) > 0 })
		must(0, syscall.Kill(-command.Process.Pid, signal)) // to its whole group, as a terminal does
		p.wait()
		return p
	}
	checkHolds := func(want ...string) {
		t.Helper()
		var names []string
		for _, entry := range must(os.ReadDir(out)) {
			names = append(names, entry.Name())
		}
		if !slices.Equal(names, want) {
			t.Errorf("the folder holds %q, want %q", names, want)
		}
	}
	interrupt(syscall.SIGINT).printed(1, "interrupted")
	checkHolds("batch-index.json")
	interrupt(syscall.SIGKILL)
	if flights := statusOf(t, out); len(flights) != 1 || flights[0].Phase != queue.Waiting {
		t.Errorf("after the kill the status is %+v", flights)
	}
	swath(t, args...)
	checkHolds("batch-index.json", "flights.csv", "flights.geojson", "long")
}
