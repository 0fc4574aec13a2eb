package queue

import (
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/swath/swath/internal/base/secret"
)

const testBeat = 100 * time.Millisecond

type doFunc = func(context.Context, *Lease) error

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func ready(t *testing.T, q *Queue) *Queue {
	t.Helper()
	t.Cleanup(q.Close)
	q.beat = testBeat
	if err := q.Prepare(t.Context()); err != nil {
		t.Fatal(err)
	}
	return q
}

func embedded(t *testing.T) *Queue {
	t.Helper()
	t.Parallel()
	return ready(t, must(Embed(slog.New(slog.DiscardHandler))))
}

// another returns a second connection to an embedded queue.
func another(t *testing.T, q *Queue) *Queue {
	t.Helper()
	conn := must(nats.Connect("", nats.InProcessServer(q.conn.Opts.InProcessServer)))
	return ready(t, must(newQueue(conn, q.log, func() {})))
}

func work(t *testing.T, q *Queue, name string, do doFunc) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var worker sync.WaitGroup
	worker.Go(func() { _ = q.Work(ctx, Worker{Name: name, Slots: 2, Do: do}) })
	stop = func() { cancel(); worker.Wait() }
	t.Cleanup(stop)
	return stop
}

// submit runs a batch in the background, and returns what waits for its states.
func submit(ctx context.Context, q *Queue, names ...string) func() ([]State, error) {
	var jobs []Job
	run := rand.Text()
	for _, name := range names {
		jobs = append(jobs, Job{State{Batch: "out", Run: run, Name: name, Phase: Waiting}, []byte(name)})
	}
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	wait := sync.OnceValues(func() ([]State, error) {
		defer cancel()
		return q.Run(ctx, jobs, func(State) {})
	})
	go func() { _, _ = wait() }()
	return wait
}

func succeed(context.Context, *Lease) error { return nil }

// hang holds each job until it is lost, and sends its lease.
func hang(leases chan<- *Lease) doFunc {
	return func(ctx context.Context, lease *Lease) error {
		leases <- lease
		<-ctx.Done()
		return ctx.Err()
	}
}

func TestABadJobFailsAlone(t *testing.T) {
	q := embedded(t)
	var calls atomic.Int32
	work(t, q, "a", func(_ context.Context, lease *Lease) error {
		calls.Add(1)
		switch name := string(lease.Data); {
		case name == "panics":
			panic("index out of range")
		case name == "bad", name == "unlucky" && lease.State.Tries == 1:
			return errors.New("no header")
		}
		return nil
	})
	states := must(submit(t.Context(), q, "panics", "bad", "unlucky", "odd *.>", "good")())
	for i, want := range []State{
		{Phase: Failed, Tries: 3, Cause: "it crashed: index out of range"}, {Phase: Failed, Tries: 3, Cause: "no header"},
		{Phase: Done, Tries: 2}, {Phase: Done, Tries: 1}, {Phase: Done, Tries: 1},
	} {
		if got := states[i]; got.Phase != want.Phase || got.Tries != want.Tries || got.Cause != want.Cause {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	if remembered := must(q.States(t.Context())); calls.Load() != 10 || len(remembered) != 5 || remembered[0] != states[1] {
		t.Errorf("after %d calls the server has %+v", calls.Load(), remembered)
	}
}

func TestHeartbeatsKeepAJobThatIsOfferedAgain(t *testing.T) {
	q := embedded(t)
	for _, name := range []string{"a", "b"} {
		work(t, another(t, q), name, func(ctx context.Context, lease *Lease) error {
			_ = lease.offer.Nak() // as after an election
			sleep(ctx, 2*(silentBeats+watchedBeats)*testBeat)
			return lease.Renew(ctx)
		})
	}
	if state := must(submit(t.Context(), q, "long")())[0]; state.Phase != Done || state.Tries != 1 {
		t.Errorf("%+v", state)
	}
}

func TestASilentWorkerLosesItsJobAndCannotPublish(t *testing.T) {
	q := embedded(t)
	wait := submit(t.Context(), q, "f")
	stalled := must(q.claim(t.Context(), "stalled", must(q.offers.Next())))
	work(t, q, "b", succeed)
	if state := must(wait())[0]; state.Phase != Done || state.Worker != "b" || state.Tries != 2 {
		t.Errorf("%+v", state)
	}
	if err := stalled.Renew(t.Context()); !errors.Is(err, ErrLost) {
		t.Errorf("the stalled worker's renewal gave %v", err)
	}
}

func TestAHoldEndsWhenTheServerIsOutOfReach(t *testing.T) {
	q := embedded(t)
	submit(t.Context(), q, "f")
	cutOff := another(t, q)
	lease := must(cutOff.claim(t.Context(), "a", must(cutOff.offers.Next())))
	err := lease.Hold(t.Context(), func(ctx context.Context) error {
		cutOff.conn.Close()
		sleep(ctx, time.Minute)
		return ctx.Err()
	})
	if !errors.Is(err, errUnconfirmed) {
		t.Errorf("it ended with %v", err)
	}
}

func TestAJobThatKillsItsWorkersFails(t *testing.T) {
	q := embedded(t)
	wait := submit(t.Context(), q, "f")
	for range MaxTries {
		must(q.claim(t.Context(), "victim", must(q.offers.Next())))
	}
	work(t, q, "b", succeed)
	if state := must(wait())[0]; state.Phase != Failed || state.Tries != MaxTries || !strings.Contains(state.Cause, "victim died") {
		t.Errorf("%+v", state)
	}
}

func TestAStoppedWorkerHandsBackItsJob(t *testing.T) {
	q := embedded(t)
	leases := make(chan *Lease, 1)
	stop := work(t, another(t, q), "a", hang(leases))
	wait := submit(t.Context(), q, "f")
	<-leases
	stop()
	work(t, q, "b", succeed)
	if state := must(wait())[0]; state.Phase != Done || state.Tries != 1 {
		t.Errorf("%+v", state)
	}
}

func TestAJobIsLostToALaterRunAndToAnInterruption(t *testing.T) {
	q := embedded(t)
	leases := make(chan *Lease, 2)
	work(t, q, "a", hang(leases))
	first := submit(t.Context(), q, "f")
	replaced := <-leases
	ctx, interrupt := context.WithCancel(t.Context())
	second := submit(ctx, q, "f")
	cancelled := <-leases
	if state := must(first())[0]; state.Phase != Cancelled {
		t.Errorf("the first run ended with %+v", state)
	}
	interrupt()
	if _, err := second(); !errors.Is(err, context.Canceled) {
		t.Errorf("the second run ended with %v", err)
	}
	for _, lease := range []*Lease{replaced, cancelled} {
		if err := lease.Renew(t.Context()); !errors.Is(err, ErrLost) {
			t.Errorf("a renewal gave %v", err)
		}
	}
}

type logLines chan string

func (l logLines) Write(line []byte) (int, error) {
	select {
	case l <- string(line):
	default:
	}
	return len(line), nil
}

func TestARunSaysThatItHasNoWorkerOrNoBatch(t *testing.T) {
	q := embedded(t)
	lines := make(logLines, 1)
	q.log = slog.New(slog.NewTextHandler(lines, nil))
	wait := submit(t.Context(), q, "f")
	if line := <-lines; !strings.Contains(line, "no worker is connected") {
		t.Errorf("it logged %s", line)
	}
	if err := q.states.Purge(t.Context()); err != nil {
		t.Fatal(err)
	}
	if _, err := wait(); err == nil || !strings.Contains(err.Error(), "lost the batch") {
		t.Errorf("it ended with %v", err)
	}
}

func TestConnectWithAPassword(t *testing.T) {
	t.Parallel()
	own := must(server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, NoLog: true,
		JetStream: true, StoreDir: t.TempDir(), Username: "batch", Password: "right",
	}))
	own.Start()
	t.Cleanup(func() { own.Shutdown(); own.WaitForShutdown() })
	if !own.ReadyForConnections(time.Minute) {
		t.Fatal("the server did not start")
	}
	options := Options{URLs: []string{own.ClientURL()}, User: "batch", Password: secret.New("wrong"), Log: slog.New(slog.DiscardHandler), Wait: true}
	if _, err := Connect(t.Context(), options); err == nil || !strings.Contains(err.Error(), "refused the credentials") {
		t.Errorf("a wrong password gave %v", err)
	}
	options.Password = secret.New("right")
	q := must(Connect(t.Context(), options))
	if err := q.Find(t.Context()); !errors.Is(err, ErrUnused) {
		t.Errorf("a new server gave %v", err)
	}
	if replicas := ready(t, q).states.CachedInfo().Config.Replicas; replicas != 1 {
		t.Errorf("%d replicas on one server", replicas)
	}
}

func TestParseURL(t *testing.T) {
	for text, want := range map[string]string{
		"hub:4222": "nats://hub:4222", "tls://hub/": "tls://hub", "nats://me:hunter2@hub": "", "tcp://hub": "", "a,b": "", "": "",
	} {
		if got, err := ParseURL(text); got != want || (err == nil) != (want != "") || err != nil && strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s gave %q, %v", text, got, err)
		}
	}
}
