// Package e2e tests the swath binary from outside, with real brokers, stores,
// signals and a browser.
package e2e

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
)

const mainPackage = "github.com/swath/swath/cmd/swath"

var (
	buildFlags = []string{"-buildvcs=false"}
	binaryPath string
	// sources are the folders and embedded files that the binary is built from, and go.mod.
	sources []string
)

// leastParallel stands in for -parallel on a computer with fewer cores. The
// tests mostly wait, for disks, timers and brokers, and it takes six to fill two cores.
const leastParallel = 6

func TestMain(m *testing.M) {
	must(0, flag.Set("test.parallel", fmt.Sprint(max(leastParallel, runtime.GOMAXPROCS(0)))))
	flag.Parse() // the command line has the last word
	if err := buildAndRun(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func buildAndRun(m *testing.M) error {
	if binaryPath = os.Getenv("SWATH_BINARY"); binaryPath != "" {
		m.Run()
		return nil
	}
	dir, err := os.MkdirTemp("", "swath-e2e-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	binaryPath = filepath.Join(dir, "swath")
	if _, err := goCommand("build", "-o", binaryPath); err != nil {
		return err
	}
	const ownSources = `{{if and .Module .Module.Main}}{{println .Module.GoMod}}{{println .Dir}}` +
		`{{range .EmbedFiles}}{{$.Dir}}/{{println .}}{{end}}{{end}}`
	listed, err := goCommand("list", "-deps", "-f", ownSources)
	if err != nil {
		return err
	}
	sources = strings.FieldsFunc(listed, func(r rune) bool { return r == '\n' })
	m.Run() // its result becomes the exit code when TestMain returns
	return nil
}

// goCommand runs the go command on the main package, and returns its output.
func goCommand(verb string, args ...string) (string, error) {
	command := exec.Command("go", verb)
	command.Args = append(command.Args, buildFlags...)
	command.Args = append(command.Args, args...)
	command.Args = append(command.Args, mainPackage)
	command.Stderr = os.Stderr
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("go %s %s: %w", verb, mainPackage, err)
	}
	return string(output), nil
}

// openSources makes a cached result depend on the binary's sources. The test
// cache follows what is opened while tests run, and not what TestMain opens.
var openSources = sync.OnceValue(func() error {
	for _, path := range sources {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		_ = file.Close()
	}
	return nil
})

// swathBinary returns the path of the program under test.
func swathBinary(t *testing.T) string {
	t.Helper()
	if err := openSources(); err != nil {
		t.Fatal(err)
	}
	return binaryPath
}
