package main

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"testing"
)

func TestRunTilesAndScales(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{
		"in.hdr":  "ENVI\nsamples=2\nlines=2\nbands=2\ndata type=1\ninterleave=bil\nreflectance scale factor=100\n",
		"in.bil":  "abAB" + "cdCD",
		"lib.csv": "nm,grass,sand\n500,0.25,0.5\n600,0.75,1\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if err := run(filepath.Join(dir, "in.hdr"), filepath.Join(dir, "lib.csv"), dir, 3, 3); err != nil {
		t.Fatal(err)
	}
	endmembers, err := binary.Append(nil, binary.LittleEndian, []float32{25, 75, 50, 100})
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string][]byte{
		"cube.bil":       []byte("abaABA" + "cdcCDC" + "abaABA"),
		"endmembers.bip": endmembers,
	} {
		if got, err := os.ReadFile(filepath.Join(dir, name)); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s holds %q (%v), want %q", name, got, err, want)
		}
	}
}
