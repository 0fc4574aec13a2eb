package e2e

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/swath/swath/internal/product/export"
)

// An inspection holds the JSON keys that other programs may rely on.
type inspection struct {
	Kind, Interleave, Verdict string
	Samples, Lines, Bands     int
	Wavelengths               []float64 `json:"wavelengths_nm"`
	BadBands                  []int     `json:"bad_bands"`
	Names, Warnings           []string
	Spectra                   [][]float64
	NavLines                  int `json:"navigation_lines"`
	Flights                   []struct{ Lines int }
	FirstLines                struct {
		Scale       float64
		Bands       int
		Dropped     []int   `json:"dropped_bands"`
		MaskedShare float64 `json:"masked_share"`
	} `json:"first_lines"`
	Library struct {
		Classes []struct {
			Name    string
			Spectra int
		}
		Uncovered     []int   `json:"uncovered_bands"`
		Brightness    float64 `json:"brightness_ratio"`
		ScaleMismatch bool    `json:"scale_mismatch"`
		Closest       struct {
			Names   [2]string
			Degrees float64 `json:"angle_deg"`
		} `json:"closest_pair"`
	}
}

func inspected(t *testing.T, args ...string) inspection {
	t.Helper()
	return decode[inspection](t, []byte(swath(t, append([]string{"inspect", "--json"}, args...)...)))
}

func TestInspectTellsTheKindsApart(t *testing.T) {
	t.Parallel()
	c := newHandmade()
	c.extra = "bbl = {0" + strings.Repeat(",1", 23) + "}\n"
	s := c.save(t)
	if got := inspected(t, s.cube); got.Samples != 24 || got.Lines != 10 || got.Bands != 24 || !slices.Equal(got.BadBands, []int{0}) || got.Verdict != "" {
		t.Errorf("cube: %+v", got)
	}
	for _, args := range [][]string{{s.library}, {filepath.Dir(s.library)}, {"--library", s.library}} {
		if got := inspected(t, args...); !slices.Equal(got.Names, handmadeMaterials) || len(got.Spectra[2]) != len(got.Wavelengths) {
			t.Errorf("%v: names %v", args, got.Names)
		}
	}
	if got := inspected(t, s.library, "--select", "roof"); !slices.Equal(got.Names, []string{"roof"}) {
		t.Errorf("--select gave %v", got.Names)
	}
	if got := inspected(t, s.replay(t)); len(got.Flights) != 1 || got.Flights[0].Lines != 10 {
		t.Errorf("store: %+v", got)
	}
}

func TestInspectCountsTheLinesWithNavigation(t *testing.T) {
	t.Parallel()
	nav := "line,lat,lon,agl_m,heading_deg\n"
	for line := range 10 {
		nav += fmt.Sprintf("%d,47.100%d,8.5,120,0\n", line, line)
	}
	cube := newHandmade().save(t).cube
	if without, with := inspected(t, cube).NavLines, inspected(t, cube, "--nav", write(t, "nav.csv", nav)).NavLines; without != 0 || with != 10 {
		t.Errorf("%d lines have a position without --nav, and %d with it", without, with)
	}
}

func TestInspectTakesALibraryInEveryWay(t *testing.T) {
	t.Parallel()
	s := newHandmade().save(t)
	want := swath(t, "inspect", s.cube, "--library", s.library)
	if !strings.HasSuffix(want, "ready to replay\n") {
		t.Errorf("no verdict in:\n%s", want)
	}
	for _, args := range [][]string{
		{s.cube, s.library},
		{s.library, s.cube},
		{s.cube, "--config", write(t, "a.toml", fmt.Sprintf("library = %q", s.library))},
		{s.cube, s.library, "--config", write(t, "b.toml", `library = "absent.csv"`)},
		{s.cube, "--sensor", "cam", "--config", write(t, "c.toml", fmt.Sprintf("[sensor.cam]\nlibrary = %q", s.library))},
	} {
		if got := swath(t, append([]string{"inspect"}, args...)...); got != want {
			t.Errorf("%v gave:\n%s", args, got)
		}
	}
}

func TestInspectFindsGapsAndAWrongScale(t *testing.T) {
	t.Parallel()
	s := newHandmade().save(t)
	got := inspected(t, s.cube, handmadeLibrary(t, 470, 2000)).Library
	if !slices.Equal(got.Uncovered, []int{0, 1, 2}) || got.ScaleMismatch {
		t.Errorf("a library from 470 nm: %+v", got)
	}
	right, wrong := inspected(t, s.cube, s.library).Library, inspected(t, s.cube, s.library, "--scale", "10").Library
	if !wrong.ScaleMismatch || math.Abs(right.Brightness/wrong.Brightness-10) > 0.01 {
		t.Errorf("brightness %g, and with --scale 10: %+v", right.Brightness, wrong)
	}
}

func TestInspectNamesClassesAndTheClosestPair(t *testing.T) {
	t.Parallel()
	// Half of the bands are raised, so the angle between flat and a step of 0.3 to 0.6 is atan(1/3).
	c := newHandmade()
	library := "name," + c.listed("%g", 1, ",") + "\n" +
		"flat" + strings.Repeat(",0.3", 24) + "\n" +
		"step" + strings.Repeat(",0.3", 12) + strings.Repeat(",0.6", 12) + "\n" +
		"comb" + strings.Repeat(",0.05,0.7", 12) + "\n" +
		"comb" + strings.Repeat(",0.05,0.7", 11) + ",0.1,0.7\n"
	got := inspected(t, c.save(t).cube, write(t, "shapes.csv", library)).Library
	if fmt.Sprint(got.Classes) != "[{flat 1} {step 1} {comb 2}]" {
		t.Errorf("classes: %v", got.Classes)
	}
	if want := math.Atan(1.0/3) * 180 / math.Pi; got.Closest.Names != [2]string{"flat", "step"} || math.Abs(got.Closest.Degrees-want) > 0.01 {
		t.Errorf("closest pair: %+v, want %.2f degrees", got.Closest, want)
	}
}

func TestInspectRefusesWhatReplayRefuses(t *testing.T) {
	t.Parallel()
	c := newHandmade()
	s := c.save(t)
	twins := "name," + c.listed("%g", 1, ",") + "\na" + strings.Repeat(",0.1,0.2", 12) + "\nb" + strings.Repeat(",0.2,0.4", 12)
	c.spoil = func(int, int, int, float64) float64 { return 0 }
	dark := c.save(t)
	c.spoil = func(int, int, int, float64) float64 { return 7 }
	flat := c.save(t)
	for word, args := range map[string][]string{
		"covers none": {s.cube, "--library", handmadeLibrary(t, 1500, 2000)},
		"duplicates":  {s.cube, "--library", write(t, "twins.csv", twins)},
		"too few":     {s.cube, "--library", s.library, "--decimate", "12"},
		"absent.csv":  {s.cube, "--library", filepath.Join(s.dir, "absent.csv")},
		"absent.hdr":  {s.cube, "--dark", filepath.Join(s.dir, "absent.hdr")},
		"masked":      {dark.cube, "--library", s.library},
		"constant":    {flat.cube, "--library", s.library},
	} {
		replay := refusedWith(t, append([]string{"replay", "--out", t.TempDir()}, args...), word)
		_, cause, _ := strings.Cut(strings.TrimSpace(replay.stderr.String()), "swath: ")
		p := refusedWith(t, append([]string{"inspect", "--json"}, args...), cause)
		if got := decode[inspection](t, []byte(p.stdout.String())); got.Verdict != "refused" {
			t.Errorf("%s: the verdict is %q", word, got.Verdict)
		}
	}
	if got := inspected(t, dark.cube); len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], "masked") {
		t.Errorf("a dark cube alone: %q", got.Warnings)
	}
	if got := inspected(t, flat.cube); len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], "constant") || strings.Contains(got.Warnings[0], "masked") {
		t.Errorf("a constant cube alone: %q", got.Warnings)
	}
	if got := inspected(t, write(t, "twins.csv", twins)); len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], `"a" and "b"`) {
		t.Errorf("twins alone: %q", got.Warnings)
	}
	refusedWith(t, []string{"inspect", t.TempDir()}, "neither swath.db nor a spectral library")
	if files := must(os.ReadDir(s.dir)); len(files) != 2 {
		t.Errorf("files were left beside the cube: %v", files)
	}
}

// A flight takes 8 lines of this width to start, and twice as many for as long as they are blank.
func TestInspectLooksAtTheLinesThatReplayDoes(t *testing.T) {
	t.Parallel()
	for _, margin := range []int{0, 20} {
		c, end := newHandmade(), map[int]int{0: 8, 20: 32}[margin]
		c.samples, c.lines, c.dataType, c.scale = 512, 40, 2, 1e4
		c.spoil = func(line, _, band int, value float64) float64 {
			if line < margin || band == 3 && line < end || band == 4 && line < end-1 {
				return 0
			}
			return value
		}
		s, out := c.save(t), t.TempDir()
		replay := start(t, "replay", s.cube, "--library", s.library, "--refit", "off", "--out", out)
		replay.succeed()
		got := inspected(t, s.cube, s.library)
		if used := decode[export.Summary](t, read(out, "summary.json")).Bands; got.FirstLines.Bands != used || !slices.Equal(got.FirstLines.Dropped, []int{3}) {
			t.Errorf("margin %d: replay used %d bands, and inspect says %+v", margin, used, got.FirstLines)
		}
		for _, warning := range got.Warnings {
			if log := replay.stderr.String(); !strings.Contains(log, warning) || strings.Count(log, "warning: ") != len(got.Warnings) {
				t.Errorf("margin %d: inspect warns %q, and replay:\n%s", margin, got.Warnings, log)
			}
		}
	}
}
