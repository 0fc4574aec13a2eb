package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

const (
	latencyTarget = 0.1 // seconds; an edge of the daemon's histogram

	// lateLimit is how many seconds after it was due the last line may be stored.
	lateLimit = 1.0
)

// A bucket counts the lines whose latency was at most its edge, in seconds.
type bucket struct{ edge, lines float64 }

// A reading is the processor time that the daemon had used when it had processed so many lines.
type reading struct{ seconds, lines float64 }

type result struct {
	offered, stored, alerts      int
	judged, accepted, unfinished int           // refit candidates
	waited                       int           // lines, for the first model
	wait                         time.Duration // from the first line to the first model
	first, last                  reading       // since the first model
	latency                      []bucket
	lastAge, worstAge            float64 // seconds from due to stored
	behind                       bool    // the daemon said so at some time
	peakMemory                   int
	processorTime                time.Duration
}

// observe takes in a page of metrics, and reports whether every line has its result.
func (r *result) observe(page string) (done bool) {
	var now reading
	var held float64
	r.latency = nil
	for line := range strings.Lines(page) {
		series, text, _ := strings.Cut(strings.TrimSpace(line), " ")
		name, labels, _ := strings.Cut(series, "{")
		value, _ := strconv.ParseFloat(text, 64) // comments match no name below
		switch name {
		case "swath_line_latency_seconds_bucket":
			edge, _ := strconv.ParseFloat(strings.Trim(labels, `le="}`), 64)
			r.latency = append(r.latency, bucket{edge, value})
		case "swath_line_age_seconds":
			r.lastAge, r.worstAge = value, max(r.worstAge, value)
		case "swath_behind":
			r.behind = r.behind || value > 0
		case "swath_flight_lines":
			now.lines += value
		case "swath_flight_held_lines":
			now.lines -= value
			held += value
		case "process_cpu_seconds_total":
			now.seconds = value
		}
	}
	if r.first.lines == 0 && held == 0 {
		r.first = now
	}
	r.last = now
	return int(now.lines) == r.offered
}

// leaveOut takes the lines that waited for the first model out of the latencies. The daemon
// times those until they are on disk raw. They are taken to be the quickest, so no late line is lost.
func (r *result) leaveOut(waited int) {
	r.waited = waited
	for i, b := range r.latency {
		r.latency[i].lines = max(b.lines-float64(waited), 0)
	}
}

// timePerLine is in seconds of processor time, from the daemon's start to its exit.
func (r *result) timePerLine() float64 { return r.processorTime.Seconds() / float64(max(r.stored, 1)) }

// steadyTimePerLine leaves out the start, the first model and the lines that waited for it.
func (r *result) steadyTimePerLine() float64 {
	return (r.last.seconds - r.first.seconds) / (r.last.lines - r.first.lines)
}

// held means that no line was lost, and that no backlog was left at the end.
func (r *result) held() bool { return r.stored == r.offered && r.lastAge <= lateLimit }

// quantile returns the lowest edge that bounds a share of the latencies.
func (r *result) quantile(share float64) float64 {
	for _, b := range r.latency {
		if b.lines > 0 && b.lines >= share*r.latency[len(r.latency)-1].lines {
			return b.edge
		}
	}
	return math.Inf(1)
}

func (r *result) shareWithin(edge float64) float64 {
	for _, b := range r.latency {
		if b.edge == edge && b.lines > 0 {
			return b.lines / r.latency[len(r.latency)-1].lines
		}
	}
	return 0
}

func (r *result) String() string {
	return fmt.Sprintf(`  rate held   %v (daemon ever behind: %v)
  lines       %d offered, %d stored, %d missing; %d alerts
  start       %.0f ms to the first model, for which %d lines waited
  latency     of the other lines, p50 <= %g ms, p99 <= %g ms; %.2f%% within %g ms of arrival
  age         %.0f ms from due to stored for the last line; %.0f ms at worst, sampled
  refits      %d candidates judged, %d accepted, %d not fitted or stopped
  daemon      %.2f ms of processor time a line (%.2f after the first model), peak RSS %d MB`,
		r.held(), r.behind, r.offered, r.stored, r.offered-r.stored, r.alerts,
		1000*r.wait.Seconds(), r.waited,
		1000*r.quantile(0.5), 1000*r.quantile(0.99), 100*r.shareWithin(latencyTarget), 1000*latencyTarget,
		1000*r.lastAge, 1000*r.worstAge, r.judged, r.accepted, r.unfinished,
		1000*r.timePerLine(), 1000*r.steadyTimePerLine(), r.peakMemory/1e6)
}
