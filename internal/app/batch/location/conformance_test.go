package location

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/swath/swath/internal/dataset/recording"
	"github.com/swath/swath/internal/testkit/testenv"
)

// conformance is what every store must do.
var conformance = map[string]func(*testing.T, site){
	"finds":        findsFlights,
	"named":        takesNamedCubes,
	"fingerprints": fingerprintsWhatIsRead,
	"fetches":      fetchesWhatIsRead,
	"publishes":    replacesOnlyItsOwnFiles,
	"refuses":      refusesToReplaceAUsersFiles,
	"writes":       writesWholeOrNothing,
	"roots":        keepsWithinRoots,
}

func TestFolderConforms(t *testing.T) {
	for name, test := range conformance {
		t.Run(name, func(t *testing.T) { test(t, folderSite(t)) })
	}
}

func TestS3Conforms(t *testing.T) {
	server := testenv.SeaweedFS(t)
	for _, variable := range server.Env() {
		name, value, _ := strings.Cut(variable, "=")
		t.Setenv(name, value)
	}
	tests := maps.Clone(conformance)
	tests["interrupted"] = survivesAnInterruptedUpload
	tests["errors"] = func(t *testing.T, s site) { explainsErrors(t, s, server) }
	tests["stalls"] = func(t *testing.T, s site) { givesUpOnASilentStore(t, s, server) }
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			test(t, site{must(New(S3Options{}, nil))(t), Location(s3Scheme + server.Bucket).Join(name)})
		})
	}
}

func wantFlights(t *testing.T, s site, found Found, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	for _, flight := range found.Flights {
		got[flight.Name] = s.root.nameOf(flight.At)
		if again := must(s.Inspect(t.Context(), flight.At))(t); again.Fingerprint != flight.Fingerprint {
			t.Errorf("a worker would see %v, but the search saw %v", again.Files, flight.Files)
		}
	}
	if !maps.Equal(got, want) || len(found.Flights) != len(want) {
		t.Errorf("found %v\nwant  %v", got, want)
	}
}

func findsFlights(t *testing.T, s site) {
	s.put(t, tree{
		"may/a.hdr": cubeHeader, "may/a.bil": samples, "may/a.nav.csv": navigation, "may/notes.txt": "",
		"june/a.HDR": cubeHeader, "june/a.IMG": samples,
		"b.bil.hdr": cubeHeader, "b.bil": samples,
		"c.hdr": cubeHeader, "c.img.hdr": cubeHeader, "c.img": samples,
		"white_sands #1+é.hdr": cubeHeader, "white_sands #1+é": samples,
		"d.tif": tiffOf(testBands), "d.hdr": cubeHeader, "e.h5": hdf5Cube(),
		"no-data.hdr": cubeHeader, "no-header.bil": samples, "garbled.hdr": "?", "garbled.bil": samples, "cut.tif": "II*",

		"dark.hdr": cubeHeader, "dark.bil": samples, "WHITEREF_a.hdr": cubeHeader, "WHITEREF_a.raw": samples,
		"lamp.hdr": cubeHeader, "lamp.bil": samples, "g.hdr": cubeHeader, "g.bil": samples, "g.tif": tiffOf(1),
		"truth.hdr": header(5, "band names = {m1, m2, m3, m4, nonlinear}"), "truth.bil": samples,
		"lib.hdr": header(1, "file type = ENVI Spectral Library"), "lib.sli": samples,
		"a_obs.hdr": header(11, ""), "a_obs": samples, "xyz.hdr": header(3, ""), "xyz.bil": samples,
		"heights.tif": tiffOf(1), "heights.nc": hdf5Table(), "._b.bil.hdr": "", ".trash/f.hdr": cubeHeader,
	})
	s.publish(t, "out/a", tree{"abundances.hdr": cubeHeader, "abundances.bil": samples, "maps/diagnostics.tif": tiffOf(testBands)}, "1")
	lamp := must(s.Inspect(t.Context(), s.root.Join("lamp.bil")))(t)
	terrain := must(s.Inspect(t.Context(), s.root.Join("g.tif")))(t)
	found := must(s.Find(t.Context(), []Location{s.root, s.root.Join("may")}, []Input{lamp, terrain}))(t)
	wantFlights(t, s, found, map[string]string{
		"may_a": "may/a.hdr", "june_a": "june/a.HDR", "b": "b.bil.hdr", "c": "c.hdr", "white_sands__1__": "white_sands #1+é.hdr", "d": "d.tif", "e": "e.h5", "g": "g.hdr",
		"no-data": "no-data.hdr", "no-header": "no-header.bil", "garbled": "garbled.hdr", "cut": "cut.tif",
	})
	var passed []string
	for _, p := range found.PassedOver {
		passed = append(passed, s.root.nameOf(p.At))
	}
	if want := []string{"WHITEREF_a.hdr", "a_obs.hdr", "dark.hdr", "g.tif", "heights.nc", "heights.tif", "lamp.hdr", "lib.hdr", "truth.hdr", "xyz.hdr"}; !slices.Equal(passed, want) {
		t.Errorf("passed over %v, want %v", found.PassedOver, want)
	}
}

func takesNamedCubes(t *testing.T, s site) {
	files := tree{
		"a.hdr": cubeHeader, "a.bil": samples, "a.nav.csv": navigation, "dark.hdr": cubeHeader, "dark.bil": samples,
		"odd.hdr": cubeHeader, "odd.rfl": samples, "own.hdr": cubeHeader + "autodarkstartline = 1\n", "own.bil": samples,
		"white.hdr": cubeHeader, "white.bil": samples,
	}
	s.put(t, files)
	var places []Location
	for _, name := range slices.Sorted(maps.Keys(files)) { // as a shell's * gives them
		places = append(places, s.root.Join(name))
	}
	var settings []Input
	for _, name := range []string{"own", "white.bil", "a.hdr"} {
		settings = append(settings, must(s.Inspect(t.Context(), s.root.Join(name)))(t))
	}
	found := must(s.Find(t.Context(), append(places, s.root.Join("a")), settings))(t)
	wantFlights(t, s, found, map[string]string{"a": "a.hdr", "dark": "dark.hdr", "odd": "odd.rfl", "own": "own.hdr"})
	if _, err := s.Find(t.Context(), []Location{s.root.Join("od")}, nil); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a name that only begins another gives %v", err)
	}
}

func fingerprintsWhatIsRead(t *testing.T, s site) {
	s.put(t, tree{"raw_0.hdr": cubeHeader, "raw_0.bil": samples})
	fingerprint := func() string { return must(s.Inspect(t.Context(), s.root.Join("raw_0.hdr")))(t).Fingerprint }
	for _, step := range []struct {
		name, content string
		matters       bool
	}{
		{"raw_0.bil", "y" + samples[1:], true}, {"raw_0.hdr", cubeHeader + "\n", true}, {"raw_0.nav.csv", navigation, true},
		{"RAW_0.LCF", "", true}, {"raw_0.bil.times", "", true}, {"frameIndex_0.txt", "", true}, {"imu_gps.txt", "", true}, {"raw_0.prj", "", true},
		{"raw_0.nav.csv", navigation, false}, {"raw_01.hdr", cubeHeader, false}, {"raw_0.2.bil", samples, false},
		{"frameIndex_9.txt", "", false}, {"raw_0.bil.aux.xml", "", false},
	} {
		before := fingerprint()
		s.put(t, tree{step.name: step.content})
		if changed := fingerprint() != before; changed != step.matters {
			t.Errorf("writing %s: the fingerprint changed is %v", step.name, changed)
		}
	}
	s.put(t, tree{"here/lib/a.csv": "1", "there/lib/a.csv": "1"})
	here := must(s.Inspect(t.Context(), s.root.Join("here/lib")))(t)
	if there := must(s.Inspect(t.Context(), s.root.Join("there/lib")))(t); here.Fingerprint != there.Fingerprint {
		t.Error("the fingerprint depends on where the files lie")
	}
}

func fetchesWhatIsRead(t *testing.T, s site) {
	s.put(t, tree{
		"a.hdr": cubeHeader, "a.bil": samples, "a_nav.csv": navigation,
		"b.tif": tiffOf(testBands), "b.tif.hdr": cubeHeader, "b.tfw": "1\n0\n0\n-1\n100\n200\n",
		"usgs/soils/splib07a_Sand.txt": "", "usgs/splib07a_Wavelengths_ASD.txt": "",
	})
	fetch := func(name string) string {
		return must(s.Fetch(t.Context(), must(s.Inspect(t.Context(), s.root.Join(name)))(t), t.TempDir()))(t)
	}
	a := must(recording.Open(fetch("a.hdr")))(t)
	defer a.Close()
	b := must(recording.Open(fetch("b.tif")))(t)
	defer b.Close()
	if a.NavLines != testLines || b.Header.Grid == nil || len(b.Header.Sensor.Wavelengths) != testBands {
		t.Errorf("%d lines have navigation, and the TIFF has %+v", a.NavLines, b.Header)
	}
	scratch := t.TempDir()
	copied := must(s.Fetch(t.Context(), must(s.Inspect(t.Context(), s.root.Join("a.hdr")))(t), scratch))(t)
	if text := NameOriginals(copied+" is bad", scratch); text != string(s.root)+"/a.hdr is bad" {
		t.Errorf("a message would read %q", text)
	}
	must(os.Stat(filepath.Join(fetch("usgs/soils"), "..", "splib07a_Wavelengths_ASD.txt")))(t)
}

func replacesOnlyItsOwnFiles(t *testing.T, s site) {
	first := tree{"summary.json": "1", "extra.json": "1", "maps/colour.tif": "1"}
	s.publish(t, "a", first, "1")
	s.publish(t, "ab", tree{"summary.json": "other"}, "0")
	s.wantResult(t, "a", first, "1")

	s.put(t, tree{"a/notes/field.txt": "mine", "a/maps/style.qml": "mine", "a/reviews.jsonl": "early", "a/abundances.bil.aux.xml": "stale"})
	before := s.content(t, "a")
	delete(before, RecordName)
	s.stage(t, "a", tree{"summary.json": "abandoned"}).Discard()
	output := s.stage(t, "a", tree{"summary.json": "2"})
	s.wantResult(t, "a", before, "1")
	if seen := must(os.ReadFile(filepath.Join(output.Dir, "reviews.jsonl")))(t); string(seen) != "early" {
		t.Errorf("the replay is shown the reviews %q", seen)
	}
	s.put(t, tree{"a/reviews.jsonl": "early and late"})
	check(t, output.Publish(t.Context(), []byte("2")))
	second := tree{"summary.json": "2", "notes/field.txt": "mine", "maps/style.qml": "mine", "reviews.jsonl": "early and late"}
	s.wantResult(t, "a", second, "2")
	s.wantResult(t, "ab", tree{"summary.json": "other"}, "0")

	s.put(t, tree{"a/summary.json": ""})
	second["summary.json"] = ""
	s.wantResult(t, "a", second, "")
}

func refusesToReplaceAUsersFiles(t *testing.T, s site) {
	s.put(t, tree{"live/swath.db": "mine", "own/batch.json": "[]", "other/extra.json": "mine"})
	for _, name := range []string{"live", "own"} {
		_, err := s.Stage(t.Context(), s.root.Join(name), t.TempDir())
		if wantError(t, err, "not written by a batch"); !IsPermanent(err) {
			t.Errorf("%v is not permanent", err)
		}
	}
	wantError(t, s.stage(t, "other", tree{"extra.json": "new"}).Publish(t.Context(), []byte("1")), "not written by a batch")
	s.wantResult(t, "other", tree{"extra.json": "mine"}, "")
}

func writesWholeOrNothing(t *testing.T, s site) {
	s.put(t, tree{"d/table.csv": "old"})
	err := s.WriteFile(t.Context(), s.root.Join("d/table.csv"), func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<17))
		return context.Canceled
	})
	if content := s.content(t, "d"); !errors.Is(err, context.Canceled) || !maps.Equal(content, tree{"table.csv": "old"}) {
		t.Errorf("got %v, and %d files", err, len(content))
	}
	if _, err := s.Open(t.Context(), s.root.Join("d/none")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("an absent file gives %v", err)
	}
}

func keepsWithinRoots(t *testing.T, s site) {
	s.put(t, tree{"in/a.csv": "", "in2/a.csv": "", "out/a.csv": ""})
	worker := must(New(S3Options{}, &Roots{Read: []Location{s.root.Join("in")}, Write: []Location{s.root.Join("out")}}))(t)
	for name, allowed := range map[string]bool{"in/a.csv": true, "out/a.csv": true, "in2/a.csv": false, "in/../in2/a.csv": false, "in//a.csv": false} {
		at := s.root.Join(name)
		_, inspectErr := worker.Inspect(t.Context(), at)
		_, fetchErr := worker.Fetch(t.Context(), Input{At: s.root.Join("in/a.csv"), Files: []File{{At: at}}}, t.TempDir())
		if (inspectErr == nil) != allowed || (fetchErr == nil) != allowed || !allowed && !IsPermanent(inspectErr) {
			t.Errorf("reading %s gives %v and %v", name, inspectErr, fetchErr)
		}
	}
	for name, allowed := range map[string]bool{"out/new/a": true, "in/a": false, "out2/a": false, "out/../a": false} {
		output, err := worker.Stage(t.Context(), s.root.Join(name), t.TempDir())
		if err == nil {
			output.Discard()
		}
		if (err == nil) != allowed {
			t.Errorf("writing %s gives %v", name, err)
		}
	}
}
