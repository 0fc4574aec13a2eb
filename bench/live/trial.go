package main

import (
	"context"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/swath/swath/internal/store/db"
)

// trial flies once, with a new daemon and an empty store.
func (b *bench) trial(ctx context.Context, program string, rate float64) (*result, error) {
	dir, err := os.MkdirTemp(b.dir, "swath-live-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }() // the measurement stands either way
	library := filepath.Join(dir, "library.csv")
	if err := os.WriteFile(library, b.scene.library, 0o600); err != nil {
		return nil, err
	}
	broker := []string{"--listen", "127.0.0.1:0"}
	if b.mosquitto {
		mosquitto, url, err := startMosquitto(ctx, dir)
		if err != nil {
			return nil, err
		}
		defer mosquitto.stop()
		broker = []string{"--broker", url}
	}
	arguments := append([]string{"run", "--data", dir, "--library", library, "--http", "127.0.0.1:0"}, broker...)
	if !b.refits {
		arguments = append(arguments, "--refit", "off")
	}
	if b.refuse {
		config := filepath.Join(dir, "swath.toml")
		if err := os.WriteFile(config, []byte("refit.gate.max_drift = 0.001\n"), 0o600); err != nil {
			return nil, err
		}
		arguments = append(arguments, "--config", config)
	}
	daemon, err := startProcess(filepath.Join(dir, "swath.log"), program, append(arguments, b.arguments...)...)
	if err != nil {
		return nil, err
	}
	defer daemon.stop()
	ready, err := daemon.logged(ctx, `ready broker=(\S+) .*http=(\S+)\n`)
	if err != nil {
		return nil, err
	}
	r := &result{offered: int(rate * b.duration.Seconds())}
	var waited int
	began := time.Now()
	group, flying := errgroup.WithContext(ctx)
	group.Go(func() error { return b.publishFlight(flying, r, ready[1], ready[2], rate) })
	group.Go(func() error {
		started, err := daemon.logged(flying, `flight started .*held_lines=(\d+)\n`)
		if err == nil {
			r.wait = time.Since(began)
			waited, err = strconv.Atoi(started[1])
		}
		return err
	})
	if err := group.Wait(); err != nil {
		return nil, err
	}
	r.leaveOut(waited)
	r.peakMemory = daemon.peakMemory()
	r.processorTime = daemon.stop()
	return r, r.readStore(filepath.Join(dir, db.FileName))
}

// drainTime is how long after the last line was due a trial is given up.
const drainTime = 10 * time.Second

// publishFlight publishes, and follows the daemon's metrics until it has processed every line.
func (b *bench) publishFlight(ctx context.Context, r *result, brokerURL, httpURL string, rate float64) error {
	running, stopRunning := context.WithTimeout(ctx, b.duration+drainTime)
	defer stopRunning()
	published := make(chan error, 1)
	go func() { published <- b.scene.publish(running, brokerURL, "live", r.offered, rate) }()
	for running.Err() == nil {
		time.Sleep(250 * time.Millisecond)
		response, err := http.Get(httpURL + "/metrics")
		if err != nil {
			return err
		}
		text, err := io.ReadAll(response.Body)
		if err = errors.Join(err, response.Body.Close()); err != nil {
			return err
		}
		if r.observe(string(text)) {
			break
		}
	}
	if err := <-published; !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return ctx.Err()
}

func (r *result) readStore(path string) error {
	store, err := db.Open(path, db.ReadOnly)
	if err != nil {
		return err
	}
	defer store.Close()
	flights, err := store.Flights()
	for _, flight := range flights {
		r.stored += flight.Received.Count() - flight.Held
		r.alerts += flight.Alerts
		for verdict, err := range store.Refits(flight.Key, 0) {
			switch {
			case err != nil:
				return err
			case verdict.Spectra == nil:
				r.unfinished++
			case verdict.Accepted:
				r.accepted++
				fallthrough
			default:
				r.judged++
			}
		}
	}
	return err
}
