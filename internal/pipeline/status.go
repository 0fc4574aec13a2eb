package pipeline

import (
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/swath/swath/online"
)

// A Status describes one sensor, and what is on disk of its current flight.
type Status struct {
	Sensor       string `json:"sensor"`
	Flight       string `json:"flight,omitempty"`
	Ended        bool   `json:"ended"`
	Lines        int    `json:"lines"`
	HeldLines    int    `json:"held_lines"`
	MissingLines int    `json:"missing_lines"`
	Alerts       int    `json:"alerts"`
	ModelVersion int    `json:"model_version"`
	Problem      string `json:"problem,omitempty"`
	Traffic

	// Model is the model in force, or nil.
	Model *online.Model `json:"-"`
}

// Traffic counts a sensor's messages since the process began.
type Traffic struct {
	Frames    int `json:"frames"`
	Repeated  int `json:"repeated_frames"`
	Malformed int `json:"malformed_frames"`

	// LagMillis is the time from arrival to disk of the latest line.
	LagMillis float64 `json:"lag_ms"`
}

func (f *flight) report() Status {
	status := Status{
		Sensor: f.Sensor, Flight: f.ID, Ended: f.Ended, Lines: f.Received.Count(), HeldLines: f.Held,
		MissingLines: f.Received.End() - f.Received.Count(), Alerts: f.Alerts, ModelVersion: f.ModelVersion,
	}
	if f.working != nil && f.start.problem != nil {
		status.Problem = f.start.problem.Error()
	}
	if f.working != nil && f.processor != nil {
		status.Model = f.processor.Model()
	}
	return status
}

// Status returns the state of every sensor, by id. It may be called at any time.
func (p *Pipeline) Status() []Status {
	p.board.mu.Lock()
	defer p.board.mu.Unlock()
	all := make([]Status, 0, len(p.board.sensors))
	for _, id := range slices.Sorted(maps.Keys(p.board.sensors)) {
		all = append(all, *p.board.sensors[id])
	}
	return all
}

// A board is where other goroutines read the pipeline's state.
type board struct {
	mu      sync.Mutex // guards sensors and what it points to
	sensors map[string]*Status
}

func newBoard() *board { return &board{sensors: map[string]*Status{}} }

func (b *board) update(sensor string, change func(*Status)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.sensors[sensor] == nil {
		b.sensors[sensor] = &Status{Sensor: sensor}
	}
	change(b.sensors[sensor])
}

func (b *board) post(reports ...Status) {
	for _, report := range reports {
		b.update(report.Sensor, func(s *Status) { report.Traffic = s.Traffic; *s = report })
	}
}

func (b *board) countMalformed(sensor string) { b.update(sensor, func(s *Status) { s.Malformed++ }) }

func (b *board) countRepeated(sensor string) { b.update(sensor, func(s *Status) { s.Repeated++ }) }

func (b *board) countStored(receipts []receipt, now time.Time) {
	for _, r := range receipts {
		if r.line && !r.arrived.IsZero() {
			b.update(r.sensor, func(s *Status) {
				s.Frames++
				s.LagMillis = float64(now.Sub(r.arrived).Microseconds()) / 1000
			})
		}
	}
}
