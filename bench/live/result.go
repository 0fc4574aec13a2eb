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

type result struct {
	offered, stored, alerts      int
	judged, accepted, unfinished int // refit candidates
	waited                       int // lines, for the first model
	latency                      []bucket
	lastAge, worstAge            float64 // seconds from due to stored
	behind                       bool    // the daemon said so at some time
	peakMemory                   int
	processorTime                time.Duration
}

// observe takes in a page of metrics, and reports whether every line has its result.
func (r *result) observe(page string) (done bool) {
	var processed float64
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
			processed += value
		case "swath_flight_held_lines":
			processed -= value
		}
	}
	return int(processed) == r.offered
}

// countAsLate moves the lines that waited for the first model to the last bucket.
// The daemon times those only until they are on disk raw, not until their result is.
func (r *result) countAsLate(lines int) {
	r.waited = lines
	for i, b := range r.latency {
		if !math.IsInf(b.edge, 1) {
			r.latency[i].lines = max(b.lines-float64(lines), 0)
		}
	}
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
  latency     p50 <= %g ms, p99 <= %g ms; %.2f%% within %g ms of arrival
  start       %d lines waited for the first model, and count as infinitely late
  age         %.0f ms from due to stored for the last line; %.0f ms at worst, sampled
  refits      %d candidates judged, %d accepted, %d not fitted or stopped
  daemon      %.2f ms of processor time a line, peak RSS %d MB`,
		r.held(), r.behind, r.offered, r.stored, r.offered-r.stored, r.alerts,
		1000*r.quantile(0.5), 1000*r.quantile(0.99), 100*r.shareWithin(latencyTarget), 1000*latencyTarget, r.waited,
		1000*r.lastAge, 1000*r.worstAge, r.judged, r.accepted, r.unfinished,
		1000*r.processorTime.Seconds()/float64(max(r.stored, 1)), r.peakMemory/1e6)
}
