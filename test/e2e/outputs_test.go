package e2e

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/dataset/recording"
	"github.com/swath/swath/internal/pipeline"
)

func TestAFolderHoldsOneRunAndInputsStay(t *testing.T) {
	t.Parallel()
	s := simulated(t, "--lines", "60")
	out := s.replay(t)
	link, mine := filepath.Join(t.TempDir(), "link.csv"), filepath.Join(out, "notes.txt")
	if os.Symlink(filepath.Join(out, "endmembers.csv"), link) != nil || os.WriteFile(mine, nil, 0o600) != nil {
		t.Fatal("no fixture")
	}
	before := read(out, "endmembers.csv")
	for _, args := range [][]string{
		{"replay", s.cube, "--library", link, "--decimate", "2", "--refit", "off", "--out", out + "/."},
		{"fit", filepath.Join(out, "abundances.bil"), "--out", out},
		{"simulate", "--library", s.library, "--lines", "5", "--out", s.dir},
	} {
		if p := start(t, args...); p.wait() == 0 || !strings.Contains(p.stderr.String(), "would be replaced") {
			t.Errorf("%v replaced its input", args)
		}
	}
	if !bytes.Equal(before, read(out, "endmembers.csv")) {
		t.Error("the library changed")
	}
	swath(t, "fit", s.cube, "--endmembers", "3", "--out", out)
	for name, want := range map[string]bool{"notes.txt": true, "abundances.bil": true, "diagnostics.bil": false, "alerts.jsonl": false, "swath.db": false} {
		if _, err := os.Stat(filepath.Join(out, name)); (err == nil) != want {
			t.Errorf("%s after a fit: %v", name, err)
		}
	}
}

func TestAWildLineNumberExportsAndViews(t *testing.T) {
	t.Parallel()
	s, data := simulated(t, "--lines", "60"), t.TempDir()
	d := startDaemon(t, data, "--library", s.library, "--refit", "off")
	conn, cube := dial(t, d.broker), must(recording.Open(s.cube))
	defer cube.Close()
	send(t, conn, "swath/cam/info", []byte("{}"))
	for number := range 60 {
		var line ingest.Line
		if err := cube.Read(number, &line); err != nil {
			t.Fatal(err)
		}
		line.Flight = "f"
		line.Number += 1_000_000
		if line.Last = number == 59; line.Last {
			line.Number = 1_000_000_000
		}
		send(t, conn, "swath/cam/lines", must(ingest.AppendFrame(nil, &line)))
	}
	d.await("cam", func(s pipeline.Status) bool { return s.Lines == 60 && s.HeldLines == 0 })
	out := t.TempDir()
	p := start(t, "export", "--data", data, "--out", out)
	if p.succeed(); !strings.Contains(p.stderr.String(), "lines 1000000 to 1000058") {
		t.Error("no warning")
	}
	whole := read(out, "abundances.bil")
	row := len(whole) / 59
	if part := read(exported(t, data, "--lines", "1000010-1000019"), "abundances.bil"); !bytes.Equal(part, whole[10*row:20*row]) {
		t.Error("--lines gives other rows")
	}
	url := start(t, "view", out, "--http", anyLoopbackPort).logged(`http=(\S+)`)[1]
	if overview := httpGet(t, url+"/api/overview"); !bytes.Contains(overview, []byte("1000000001")) {
		t.Errorf("the console shows %s", overview)
	}
}

func TestDemoFindsAsManyEndmembersAsAsked(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	swath(t, "demo", "--endmembers", "3", "--lines", "40", "--rate", "0", "--refit", "off", "--data", data, "--listen", anyLoopbackPort, "--http", "off")
	if summary := decode[struct{ Endmembers []string }](t, read(exported(t, data), "summary.json")); len(summary.Endmembers) != 3 {
		t.Errorf("the endmembers are %q", summary.Endmembers)
	}
}
