package mapped

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const offset, size, count = 100, 300_000, 70

func randomFile(t *testing.T) (*os.File, []byte) {
	content := make([]byte, offset+size*count)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content)
	path := filepath.Join(t.TempDir(), "cube.bil")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	return file, content
}

func TestOnlyLinesInUseStayMapped(t *testing.T) {
	file, content := randomFile(t)
	lines := NewLines(file, offset, size, count)
	first := lines.View(0)
	for line := range count {
		view := lines.View(line)
		if !bytes.Equal(view, content[offset+line*size:][:size]) {
			t.Fatalf("line %d differs from the file", line)
		}
		if !Release(view) || len(windows.all) > 2 {
			t.Fatalf("%d windows are mapped after line %d", len(windows.all), line)
		}
	}
	if !bytes.Equal(first, content[offset:][:size]) {
		t.Error("a line in use has changed")
	}
	if lines.View(count) != nil || Release(content) {
		t.Error("what is no line of the file was taken for one")
	}
	if err := lines.Close(); err != nil || len(windows.all) > 0 {
		t.Errorf("Close returns %v, and leaves %d windows", err, len(windows.all))
	}
}

func TestAShrunkenFileIsAnError(t *testing.T) {
	for _, left := range []int64{offset + 5*size, offset + count*size - 1} {
		file, _ := randomFile(t)
		lines := NewLines(file, offset, size, count)
		view := lines.View(count - 1)
		if err := os.Truncate(file.Name(), left); err != nil {
			t.Fatal(err)
		}
		err := Guard(func() error { touch(view); return nil })
		if withinLastPage := left > (count-1)*size; (err == nil) != withinLastPage {
			t.Errorf("with %d bytes left, reading gives %v", left, err)
		}
		if err != nil && (!strings.Contains(err.Error(), "cube.bil shrank") || !strings.Contains(err.Error(), "line 69")) {
			t.Errorf("the error is %q", err)
		}
		if _, ok := errors.AsType[*Fault](lines.Close()); !ok {
			t.Errorf("with %d bytes left, Close finds no fault", left)
		}
	}
}

func TestAFileThatCannotBeMappedGivesNoView(t *testing.T) {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = errors.Join(reader.Close(), writer.Close()) }()
	if NewLines(reader, 0, size, count).View(0) != nil {
		t.Error("a pipe was mapped")
	}
}

func TestGuardPassesOtherPanicsOn(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("the panic was swallowed")
		}
	}()
	_ = Guard(func() error { touch(nil); return nil })
}
