package pipeline

import (
	"encoding/json"
	"time"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/analysis/health"
	"github.com/swath/swath/internal/mqtt/topic"
	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/internal/store/db"
	"github.com/swath/swath/online"
	"github.com/swath/swath/online/alert"
)

// pixelsPerWorker is how much work is gathered for each worker, when lines come
// fast enough. It takes a few milliseconds, which hides the cost of waking them.
const pixelsPerWorker = 8192

// batchPixels is larger in a replay on several cores, since they wait for each other at the end of a batch.
func (p *Pipeline) batchPixels() int {
	if p.Live || p.Workers == 1 {
		return pixelsPerWorker * p.Workers
	}
	return pixelsPerWorker * max(p.Workers, 4)
}

// A queue holds lines of one flight that are to be processed together.
type queue struct {
	flight *flight
	lines  []*ingest.Line
	pixels int
}

// nearsLearning reports that the last queued line, or the next to come, may make the chain
// learn. Live lines then go on at once, so that none waits for both a batch and the learning.
func (q queue) nearsLearning() bool {
	return q.flight != nil && len(q.lines)+1 >= q.flight.chain.UntilLearning()
}

func (p *Pipeline) enqueue(f *flight, line *ingest.Line) {
	if p.queue.flight != f {
		p.process()
	}
	f.advance(line.Number)
	p.queue = queue{f, append(p.queue.lines, line), p.queue.pixels + line.Samples}
}

// process turns the queued lines into results and alerts in the pending batch.
func (p *Pipeline) process() {
	f, lines := p.queue.flight, p.queue.lines
	if f == nil {
		return
	}
	f.chain.Teachable = p.Live // a replay takes no commands
	began, problem := time.Now(), f.chain.Problem()
	for output := range f.chain.Process(lines, f.sensor.rules(), p.Workers) {
		var digest uint32
		if p.Live { // a recording never repeats a line
			digest = db.Digest(output.Line)
			f.gauge.Observe(output.Line, f.chain.Plan())
		}
		p.pending.changes.PutResult(f.Key, output.Result, digest)
		masked, nonlinear := output.Result.Counts()
		f.MaskedPixels += masked
		f.NonlinearPixels += nonlinear
		f.FallbackPixels += countFallbacks(output.Result)
		f.Health = f.Health.With(output.Health, output.Result.Line)
		p.raise(f, output.Alerts)
		f.placeEdges(output.Result)
		if p.Processed != nil {
			p.Processed(Processed{Output: output, Flight: f.Key, Plan: f.chain.Plan(), Model: f.chain.Model()})
		}
		p.recycle(output.Line)
	}
	if now := f.chain.Problem(); now != problem && now != health.Fit && p.Live {
		p.Log.Warn(now.Message(), "sensor", f.Sensor, "flight", f.ID)
	}
	p.notePlacement(f)
	f.Threshold = f.chain.Threshold()
	f.ProcessingSeconds += time.Since(began).Seconds()
	p.pending.touch(f)
	clear(lines)
	p.queue = queue{lines: lines[:0]}
}

// countFallbacks returns in how many pixels FCLS stood in for MKL.
func countFallbacks(result *online.Result) (count int) {
	for _, u := range result.Plane(planes.U) {
		if u == 0 {
			count++
		}
	}
	return count
}

// raise stores alerts, and in the same commit queues them for delivery.
func (p *Pipeline) raise(f *flight, alerts []alert.Alert) {
	f.AlertsHeldBack = f.chain.HeldBack()
	for i := range alerts {
		f.Alerts++
		p.pending.changes.PutAlert(f.Key, f.Alerts, &alerts[i])
		if p.Live {
			p.pending.changes.Enqueue(AlertMessage(f.Key, &alerts[i]))
		}
	}
}

// AlertMessage returns an alert as it is sent to the ground.
func AlertMessage(flight db.FlightKey, a *alert.Alert) *db.Message {
	payload, _ := json.Marshal(a) // had it failed, PutAlert would fail the commit
	return &db.Message{Flight: flight, Topic: topic.Of(a.Sensor, topic.Alerts), Payload: payload, Strength: float64(a.Strength)}
}

func (p *Pipeline) recycle(line *ingest.Line) {
	if p.Recycle != nil && p.Recorder == nil { // the writer reads a recorded line later
		p.Recycle(line)
	}
}
