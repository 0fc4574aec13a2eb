package envi

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// tiny describes 24 bytes: 4 samples, 2 lines and 3 bands.
const tiny = "ENVI\nsamples = 4\nlines = 2\nbands = 3\ndata type = 1\ninterleave = bil\n"

var tinyData = strings.Repeat("x", 24)

func must[T any](value T, err error) T {
	check(err)
	return value
}

// check stops at a failure of the test's own setting up.
func check(err error) {
	if err != nil {
		panic(err)
	}
}

// folder writes pairs of name and content, and returns the first file's path.
func folder(tb testing.TB, files ...string) string {
	dir := tb.TempDir()
	for i := 0; i < len(files); i += 2 {
		check(os.WriteFile(filepath.Join(dir, files[i]), []byte(files[i+1]), 0o666))
	}
	return filepath.Join(dir, files[0])
}

func open(tb testing.TB, path string) *Reader {
	tb.Helper()
	r, err := Open(path)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { check(r.Close()) })
	return r
}

func wantError(t *testing.T, err error, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if err == nil || !strings.Contains(err.Error(), phrase) || strings.Contains(err.Error(), "\n") {
			t.Errorf("error is %v, want one line with %q", err, phrase)
		}
	}
}

// wantWarning expects one warning with the phrase, or none if it is empty.
func wantWarning(t *testing.T, warnings []string, phrase string) {
	t.Helper()
	if phrase == "" && len(warnings) == 0 {
		return
	}
	if phrase == "" || len(warnings) != 1 || !strings.Contains(warnings[0], phrase) {
		t.Errorf("warnings are %q, want %q", warnings, phrase)
	}
}

func encode(data []byte, order binary.ByteOrder, dataType DataType, value int) []byte {
	return must(binary.Append(data, order, map[DataType]any{
		Uint8: uint8(value), Int16: int16(value), Uint16: uint16(value),
		Int32: int32(value), Uint32: uint32(value), Int64: int64(value), Uint64: uint64(value),
		Float32: float32(value), Float64: float64(value),
	}[dataType]))
}

// valueAt gives each sample of a small cube a value of its own, negative where
// the type allows.
func valueAt(dataType DataType, line, band, sample int) int {
	value := 1 + sample + 13*band + 211*line
	switch dataType {
	case Int16, Int32, Int64, Float32, Float64:
		return value - 300
	}
	return value
}

// cubeFiles lays a cube out by the definition of each interleave.
func cubeFiles(h Header) (header, data string) {
	order, flag := binary.ByteOrder(binary.LittleEndian), 0
	if h.BigEndian {
		order, flag = binary.BigEndian, 1
	}
	raw := make([]byte, h.Offset)
	for i := range h.Samples * h.Lines * h.Bands {
		line, band, sample := i/h.Samples/h.Bands, i/h.Samples%h.Bands, i%h.Samples
		switch h.Interleave {
		case BIP:
			band, sample = i%h.Bands, i/h.Bands%h.Samples
		case BSQ:
			line, band = i/h.Samples%h.Lines, i/h.Samples/h.Lines
		}
		raw = encode(raw, order, h.DataType, valueAt(h.DataType, line, band, sample))
	}
	return fmt.Sprintf("ENVI\nsamples = %d\nlines = %d\nbands = %d\ndata type = %d\ninterleave = %s\nbyte order = %d\nheader offset = %d\n",
		h.Samples, h.Lines, h.Bands, h.DataType, h.Interleave, flag, h.Offset), string(raw)
}

// cubeLine returns a line of that cube, band-major, in the given type.
func cubeLine(h Header, as DataType, line int) (data []byte) {
	for band := range h.Bands {
		for sample := range h.Samples {
			data = encode(data, binary.LittleEndian, as, valueAt(h.DataType, line, band, sample))
		}
	}
	return data
}
