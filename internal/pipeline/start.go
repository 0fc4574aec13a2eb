package pipeline

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/swath/swath/ingest"
)

// infoGrace is how long a live flight waits for its camera's info. A broker
// delivers a backlog of lines before any retained message.
const infoGrace = 2 * time.Second

// startState is how far a flight is on the way to its first model.
type startState struct {
	running bool
	sampled int   // held lines that proved to have too few usable pixels
	problem error // why the last attempt failed; new info clears it
}

// hold stores a raw line, so that it can be acknowledged before it is processed.
func (p *Pipeline) hold(f *flight, line *ingest.Line) {
	f.Held++
	p.pending.batch.Hold(f.Key, line)
	p.pending.touch(f)
	p.recycle(line)
}

// startIfReady makes a flight's first model once enough lines are held, and
// works off the held lines once it has one.
//
// The lines that the model is made from are chosen by count alone, never by how
// many happen to be there, so a live flight gets the same model as its replay.
func (p *Pipeline) startIfReady(f *flight) error {
	if f.Held == 0 || f.start.running || f.start.problem != nil {
		return nil
	}
	if f.processor != nil {
		return p.release(f)
	}
	lines := max(linesToStart(f.Shape, f.sensor.profile), 2*f.start.sampled)
	if f.Held < lines && !f.Ended || p.Live && f.sensor.info == nil && time.Since(f.loaded) < infoGrace {
		return nil
	}
	if err := p.settle(); err != nil {
		return err
	}
	job := startJob{lines: p.Store.Held(f.Key), skip: f.start.sampled, count: lines, final: f.Ended && f.Held <= lines, profile: f.sensor.profile}
	if f.sensor.info != nil {
		job.info = *f.sensor.info
	}
	f.start.running = true
	return p.inBackground(func(ctx context.Context) func() error {
		first, err := job.run(ctx)
		return func() error { return p.started(f, job, first, err) }
	})
}

func (p *Pipeline) started(f *flight, job startJob, first *firstModel, err error) error {
	f.start.running = false
	p.pending.touch(f)
	switch {
	case errors.Is(err, errTooFewPixels) && !job.final:
		f.start.sampled = job.count
		return p.startIfReady(f)
	case err != nil && !p.Live:
		return err
	case err != nil:
		f.start.problem = err
		p.Log.Error("the flight cannot be processed; its lines are kept on disk, and are processed after a restart with the cause put right",
			"sensor", f.Sensor, "flight", f.ID, "cause", err)
		return nil
	}
	for _, warning := range first.warnings {
		p.Log.Warn(warning, "sensor", f.Sensor)
	}
	model := first.processor.Model()
	f.plan, f.processor = first.plan, first.processor
	f.ModelVersion, f.Models, f.FOV, f.Settings = model.Version, 1, job.info.FOV, job.profile.Settings
	p.pending.batch.PutPlan(f.Key, f.plan)
	p.pending.batch.PutModel(f.Key, model)
	if p.Live {
		p.Log.Info("flight started", "sensor", f.Sensor, "flight", f.ID, "bands", f.plan.Bands(), "endmembers", model.Classes())
	}
	return p.release(f)
}

// release processes the held lines. Each is deleted in the commit that stores its result.
func (p *Pipeline) release(f *flight) error {
	if err := p.settle(); err != nil {
		return err
	}
	for line, err := range p.Store.Held(f.Key) {
		if err != nil {
			return fmt.Errorf("held lines of flight %s: %w", f.ID, err)
		}
		f.Held--
		p.pending.batch.Release(f.Key, line.Number)
		p.enqueue(f, line)
		if f.Held == 0 {
			break
		}
		if p.full() {
			if err := p.ship(); err != nil || p.stopping.Err() != nil {
				return err
			}
		}
	}
	if f.Ended {
		p.end(f)
	}
	return nil
}
