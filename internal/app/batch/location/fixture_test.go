package location

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/testkit/hdf5test"
	"github.com/swath/swath/internal/testkit/tifftest"
)

// A tree is the content of files, by their names.
type tree map[string]string

const (
	testSamples = 3
	testLines   = 2
	testBands   = 6
	navigation  = "line,lat,lon,agl_m,heading_deg\n0,46.5,7.25,100,90\n1,46.5,7.2501,100,90\n"
)

var samples = strings.Repeat("x", testSamples*testLines*testBands)

func header(bands int, more string) string {
	return fmt.Sprintf("ENVI\nsamples = %d\nlines = %d\nbands = %d\ndata type = 1\ninterleave = bil\nbyte order = 0\n%s\n", testSamples, testLines, bands, more)
}

var cubeHeader = header(testBands, "wavelength = {400, 500, 600, 700, 800, 900}")

func imageLines(bands int) (ingest.Shape, [][]byte) {
	shape := ingest.Shape{Samples: testSamples, Bands: bands, Type: ingest.Uint8}
	return shape, [][]byte{make([]byte, shape.Bytes()), make([]byte, shape.Bytes())}
}

func tiffOf(bands int) string { return string(tifftest.Layout{}.Encode(imageLines(bands))) }

func hdf5Cube() string {
	shape, lines := imageLines(testBands)
	return string(hdf5test.Encode(map[string]hdf5test.Array{"reflectance": hdf5test.Cube(shape, lines, "lsb")}))
}

func hdf5Table() string {
	return string(hdf5test.Encode(map[string]hdf5test.Array{"heights": hdf5test.Numbers(1, 2)}))
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		check(t, err)
		return value
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got %v, want an error with %q", err, part)
		}
	}
}

// A site is an empty folder in some store.
type site struct {
	*Stores
	root Location
}

func folderSite(t *testing.T) site {
	return site{must(New(S3Options{}, nil))(t), Location(t.TempDir())}
}

func (s site) put(t *testing.T, files tree) {
	t.Helper()
	for name, content := range files {
		check(t, s.WriteFile(t.Context(), s.root.Join(name), func(w io.Writer) error {
			_, err := io.WriteString(w, content)
			return err
		}))
	}
}

// content returns all the files in a folder of the site.
func (s site) content(t *testing.T, folder string) tree {
	t.Helper()
	at := s.root.Join(folder)
	files, _, err := s.of(at).list(t.Context(), at, true)
	check(t, err)
	content := tree{}
	for _, file := range files {
		content[at.nameOf(file.At)] = string(must(readStart(t.Context(), s.of(at), file.At, 1<<20))(t))
	}
	return content
}

func (s site) stage(t *testing.T, name string, files tree) *Output {
	t.Helper()
	output := must(s.Stage(t.Context(), s.root.Join(name), t.TempDir()))(t)
	t.Cleanup(output.Discard)
	for name, content := range files {
		path := filepath.Join(output.Dir, name)
		check(t, os.MkdirAll(filepath.Dir(path), 0o777))
		check(t, os.WriteFile(path, []byte(content), 0o666))
	}
	return output
}

func (s site) publish(t *testing.T, name string, files tree, note string) {
	t.Helper()
	output := s.stage(t, name, files)
	check(t, output.Publish(t.Context(), []byte(note)))
	output.Discard()
}

// wantResult checks a result's files, and its note, which is "" if it is not to be done.
func (s site) wantResult(t *testing.T, name string, files tree, note string) {
	t.Helper()
	got, done, err := s.Result(t.Context(), s.root.Join(name))
	if err != nil || string(got) != note || done != (note != "") {
		t.Errorf("%s has the note %q, done %v, error %v; want the note %q", name, got, done, err, note)
	}
	content := s.content(t, name)
	delete(content, RecordName)
	if fmt.Sprint(content) != fmt.Sprint(files) {
		t.Errorf("%s holds %v, want %v", name, content, files)
	}
}
