package main

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/swath/swath/internal/testenv"
)

func TestEmulatedNEONAgreesWithThisComputerOnJasper(t *testing.T) {
	if testing.Short() {
		t.Skip("cross-compiles the program")
	}
	t.Parallel()
	qemu, s := testenv.Tool(t, "qemu-aarch64"), jasper(t)
	program := filepath.Join(t.TempDir(), "swath")
	build := exec.Command(testenv.Tool(t, "go"), "build", "-C", testenv.Root(t), "-o", program, "./cmd/swath")
	build.Env = append(os.Environ(), "GOARCH=arm64", "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	for _, method := range []string{"mkl", "fcls"} {
		out := t.TempDir()
		replay := exec.Command(qemu, program, "replay", s.cube, "--library", s.library, "--refit", "off", "--method", method, "--out", out)
		replay.Env = append(os.Environ(), "SWATH_SIMD=neon")
		startProgram(t, replay).succeed()
		got, want := bands(t, out, "abundances.hdr"), bands(t, s.replay(t, "--method", method), "abundances.hdr")
		worst := 0.0
		for _, name := range []string{"tree", "water", "soil", "road"} {
			if len(got[name]) == 0 || len(got[name]) != len(want[name]) {
				t.Fatalf("%s: %s has %d pixels, want %d", method, name, len(got[name]), len(want[name]))
			}
			for i, value := range got[name] {
				worst = max(worst, math.Abs(float64(value-want[name][i])))
			}
		}
		t.Logf("%s: abundances differ by at most %.2g", method, worst)
		if math.IsNaN(worst) || worst > 0.005 {
			t.Errorf("%s: want at most 0.005", method)
		}
	}
}
