package e2e

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/swath/swath/ingest/envi"
	"github.com/swath/swath/internal/base/floatbytes"
	"github.com/swath/swath/internal/mqtt/client"
	"github.com/swath/swath/internal/pipeline"
	"github.com/swath/swath/online/alert"
)

type syncBuffer struct {
	mu sync.Mutex
	b  bytes.Buffer
}

func (s *syncBuffer) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.b.Write(p)
}

func (s *syncBuffer) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.b.String()
}

type process struct {
	t              *testing.T
	cmd            *exec.Cmd
	stdout, stderr syncBuffer
	exited         chan struct{}
}

func startProgram(t *testing.T, cmd *exec.Cmd) *process {
	t.Helper()
	p := &process{t: t, cmd: cmd, exited: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = &p.stdout, &p.stderr
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() { _ = cmd.Wait(); close(p.exited) }()
	t.Cleanup(func() {
		p.kill()
		if strings.Contains(p.stderr.String(), "DATA RACE") {
			t.Fail()
		}
		if t.Failed() {
			t.Logf("%v:\n%s", cmd.Args[1:], p.stderr.String())
		}
	})
	return p
}

// start runs swath; leading arguments of the form NAME=value go to its environment.
func start(t *testing.T, args ...string) *process {
	t.Helper()
	env := os.Environ()
	for len(args) > 0 && strings.Contains(args[0], "=") {
		env, args = append(env, args[0]), args[1:]
	}
	cmd := exec.Command(swathBinary(t), args...)
	cmd.Env = env
	return startProgram(t, cmd)
}

const (
	patience        = 3 * time.Minute
	anyLoopbackPort = "127.0.0.1:0"
)

// wait returns the exit code. It gives up only on a process that has also
// stopped reporting progress, so that a long job may run on a slow computer.
func (p *process) wait() int {
	p.t.Helper()
	for {
		before := p.stderr.String()
		select {
		case <-p.exited:
			return p.cmd.ProcessState.ExitCode()
		case <-time.After(patience):
		}
		if !progressLine.MatchString(p.stderr.String()[len(before):]) {
			p.t.Fatalf("%v did not end", p.cmd.Args)
		}
	}
}

var progressLine = regexp.MustCompile(`(?m)^\w+ \d+%$`)

func (p *process) succeed() string {
	p.t.Helper()
	if code := p.wait(); code != 0 {
		p.t.Fatalf("%v: exit code %d", p.cmd.Args[1:], code)
	}
	return p.stdout.String()
}

func (p *process) kill() { _ = p.cmd.Process.Kill(); <-p.exited }

func (p *process) stop() {
	p.t.Helper()
	_ = p.cmd.Process.Signal(syscall.SIGTERM)
	p.succeed()
}

// logged waits for a pattern in the log, and returns its groups.
func (p *process) logged(pattern string) (groups []string) {
	p.t.Helper()
	wanted := regexp.MustCompile(pattern)
	eventually(p.t, "the log to match "+pattern, func() bool {
		select {
		case <-p.exited:
			if !wanted.MatchString(p.stderr.String()) {
				p.t.Fatalf("%v ended without logging %s", p.cmd.Args[1:], pattern)
			}
		default:
		}
		groups = wanted.FindStringSubmatch(p.stderr.String())
		return groups != nil
	})
	return groups
}

func swath(t *testing.T, args ...string) string {
	t.Helper()
	return start(t, args...).succeed()
}

// eventually asks less often as the wait goes on, which leaves the cores to the tests that are working.
func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for began := time.Now(); !done(); {
		waited := time.Since(began)
		if waited > patience {
			t.Fatalf("gave up waiting for %s", what)
		}
		time.Sleep(min(10*time.Millisecond+waited/20, 100*time.Millisecond))
	}
}

type runningDaemon struct {
	*process
	broker, http string
}

func startDaemon(t *testing.T, data string, args ...string) *runningDaemon {
	t.Helper()
	if joined := strings.Join(args, " "); !strings.Contains(joined, "--broker") && !strings.Contains(joined, "--listen") {
		args = append(args, "--listen", anyLoopbackPort)
	}
	p := start(t, append([]string{"run", "--data", data, "--http", anyLoopbackPort}, args...)...)
	ready := p.logged(`ready broker=(\S+) .*http=(\S+)`)
	return &runningDaemon{p, ready[1], ready[2]}
}

func httpGet(t *testing.T, url string) []byte {
	t.Helper()
	response, err := http.Get(url)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return must(io.ReadAll(response.Body))
}

// await waits until a sensor's status satisfies a condition.
func (d *runningDaemon) await(sensor string, done func(pipeline.Status) bool) (status pipeline.Status) {
	d.t.Helper()
	eventually(d.t, "the status of "+sensor, func() bool {
		for _, status = range decode[struct{ Sensors []pipeline.Status }](d.t, httpGet(d.t, d.http+"/healthz")).Sensors {
			if status.Sensor == sensor {
				return done(status)
			}
		}
		return false
	})
	return status
}

func landed(s pipeline.Status) bool { return s.Ended && s.HeldLines == 0 }

func stalled(s pipeline.Status) bool { return strings.Contains(s.Problem, "disk is full") }

func dial(t *testing.T, url string) *client.Conn {
	t.Helper()
	conn, err := client.Dial(t.Context(), client.Options{URLs: []string{url}, ClientID: client.FreshID("test")})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(conn.Close)
	return conn
}

func send(t *testing.T, conn *client.Conn, topic string, payload []byte) {
	t.Helper()
	if err := conn.Publish(client.Message{Topic: topic, Payload: payload})(t.Context()); err != nil {
		t.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func decode[T any](t *testing.T, text []byte) (value T) {
	t.Helper()
	if err := json.Unmarshal(text, &value); err != nil {
		t.Fatalf("%v in %.200q", err, text)
	}
	return value
}

func read(dir, name string) []byte { return must(os.ReadFile(filepath.Join(dir, name))) }

func write(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func alertsIn(t *testing.T, jsonLines string) (alerts []alert.Alert) {
	t.Helper()
	for line := range strings.Lines(jsonLines) {
		alerts = append(alerts, decode[alert.Alert](t, []byte(line)))
	}
	return alerts
}

// bands reads a float32 cube into its bands, by name.
func bands(t *testing.T, dir, name string) map[string][]float32 {
	t.Helper()
	reader := must(envi.Open(filepath.Join(dir, name)))
	defer reader.Close()
	shape, all := reader.Shape(), map[string][]float32{}
	values := make([]float32, shape.Samples*shape.Bands)
	for line := range reader.Lines() {
		if err := reader.ReadLine(line, floatbytes.View(values)); err != nil {
			t.Fatal(err)
		}
		for band, name := range reader.Header.BandNames {
			all[name] = append(all[name], values[band*shape.Samples:][:shape.Samples]...)
		}
	}
	return all
}

// A scene is a cube and its library.
type scene struct{ dir, cube, library string }

func simulated(t *testing.T, args ...string) scene {
	t.Helper()
	dir := t.TempDir()
	swath(t, append([]string{"simulate", "--out", dir, "--samples", "100", "--bands", "48", "--lines", "200"}, args...)...)
	return scene{dir, filepath.Join(dir, "flight.hdr"), filepath.Join(dir, "library.csv")}
}

// replay processes the scene as flight f of sensor cam, with refits off unless args say otherwise.
func (s scene) replay(t *testing.T, args ...string) string {
	t.Helper()
	out := t.TempDir()
	swath(t, append([]string{"replay", s.cube, "--library", s.library, "--refit", "off", "--sensor", "cam", "--flight", "f", "--out", out}, args...)...)
	return out
}

func exported(t *testing.T, data string, args ...string) string {
	t.Helper()
	out := t.TempDir()
	swath(t, append([]string{"export", "--data", data, "--out", out}, args...)...)
	return out
}

func sameResults(t *testing.T, got, want string) {
	t.Helper()
	for _, name := range []string{"abundances.bil", "diagnostics.bil", "endmembers.csv", "alerts.jsonl"} {
		if a, b := read(got, name), read(want, name); !bytes.Equal(a, b) || len(a) == 0 {
			t.Errorf("%s is empty or differs: %d and %d bytes", name, len(a), len(b))
		}
	}
}
