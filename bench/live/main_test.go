package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/swath/swath/internal/app/metrics"
	"github.com/swath/swath/internal/mqtt/wire"
)

func TestSearchFindsTheLimit(t *testing.T) {
	for _, limit := range []float64{0, 7, 100, 333} {
		got, err := search(100, func(rate float64) (bool, error) { return rate <= limit, nil })
		if err != nil || got > limit || got < limit/1.05 {
			t.Errorf("found %v for a limit of %v: %v", got, limit, err)
		}
	}
}

func TestResultReadsTheDaemonsMetrics(t *testing.T) {
	m := metrics.New(func() ([]wire.Status, wire.Health) {
		return []wire.Status{{Sensor: "bench", Lines: 100, Traffic: wire.Traffic{AgeMillis: 2500}}}, wire.Health{Behind: true}
	})
	for range 98 {
		m.ObserveLag(15 * time.Millisecond)
	}
	m.ObserveLag(120 * time.Millisecond)
	m.ObserveLag(time.Minute)
	page := httptest.NewRecorder()
	m.Handler().ServeHTTP(page, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	r := &result{offered: 100, stored: 100}
	if !r.observe(page.Body.String()) || r.held() || !r.behind ||
		r.quantile(0.5) != 0.02 || r.quantile(0.99) != 0.15 || r.shareWithin(latencyTarget) != 0.98 {
		t.Errorf("got\n%v", r)
	}
	if r.leaveOut(80); r.shareWithin(latencyTarget) != 0.9 {
		t.Errorf("got\n%v", r)
	}
}

func TestSteadyTimeBeginsOnceNoLineIsHeld(t *testing.T) {
	r := &result{}
	for _, page := range [][3]int{{1, 0, 0}, {2, 50, 50}, {3, 80, 10}, {4, 100, 0}, {6, 500, 0}} {
		r.observe(fmt.Sprintf("process_cpu_seconds_total %d\nswath_flight_lines %d\nswath_flight_held_lines %d\n", page[0], page[1], page[2]))
	}
	if got := r.steadyTimePerLine(); got != 0.005 {
		t.Errorf("got %v s a line", got)
	}
}

func TestOnlyLastingGrowthFailsTheSoak(t *testing.T) {
	for leaking := -1; leaking < len(gauges); leaking++ {
		var samples []sample
		for n := range 90 {
			s := make(sample, len(gauges))
			for i := range s {
				if s[i] = float64(min(n, 25) + n%3); i == leaking {
					s[i] = float64(n)
				}
			}
			samples = append(samples, s)
		}
		if err := flat(samples); (err != nil) != (leaking >= 0) {
			t.Errorf("with gauge %d leaking: %v", leaking, err)
		}
	}
}
