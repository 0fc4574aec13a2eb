package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/analysis/chain"
	"github.com/swath/swath/internal/analysis/firstmodel"
	"github.com/swath/swath/internal/analysis/refit"
	"github.com/swath/swath/internal/store/db"
	"github.com/swath/swath/models"
	"github.com/swath/swath/online"
)

// infoGrace is how long a live flight waits for its camera's info. A broker
// delivers a backlog of lines before any retained message.
const infoGrace = 2 * time.Second

// startState is how far a flight is on the way to its first model.
type startState struct {
	running bool
	sampled int   // how many held lines the last attempt looked at
	problem error // why the last attempt failed; new info clears it
}

// hold stores a raw line, so that it can be acknowledged before it is processed.
func (p *Pipeline) hold(f *flight, line *ingest.Line) {
	f.Held++
	p.pending.changes.Hold(f.Key, line)
	p.pending.touch(f)
	p.recycle(line)
}

// startIfReady makes a flight's first model once enough lines are held, and
// works off the held lines once it has one.
func (p *Pipeline) startIfReady(f *flight) error {
	wouldFailAgain := f.start.problem != nil && (!firstmodel.Curable(f.start.problem) || f.Held == f.start.sampled)
	if f.Held == 0 || f.start.running || wouldFailAgain {
		return nil
	}
	if f.chain != nil {
		return p.release(f)
	}
	rule := firstmodel.RuleFor(f.sensor.profile, f.Shape)
	wanted := rule.Wanted(f.start.sampled)
	tooFew := f.Held < wanted && (!f.Ended || p.mayGoOn(f))
	awaitsInfo := p.Live && f.sensor.info == nil && time.Since(f.loaded) < infoGrace
	if tooFew || awaitsInfo || p.Live && f.sensor.starting() {
		return nil
	}
	if !f.Ended && f.Held < wanted+reorderWindow && p.awaits(f, 0, wanted) {
		return nil // a late line must not change which lines the model is made from
	}
	if err := p.flush(); err != nil {
		return err
	}
	attempt := rule.Attempt(min(wanted, f.Held), f.Ended && f.Held <= wanted)
	job := firstmodel.Job{Lines: p.Store.Held(f.Key, f.Received[0][0]+attempt.First), Attempt: attempt, Profile: f.sensor.profile}
	f.Info = cmp.Or(f.Info, f.sensor.info)
	if f.Info != nil {
		job.Info = *f.Info
	}
	f.start = startState{running: true, sampled: attempt.End}
	identity := f.Identity()
	identity.FOV = job.Info.FOV
	return p.inBackground(func(ctx context.Context) func() error {
		var first *chain.Chain
		sample, processor, err := job.Run(ctx)
		if err == nil {
			first = chain.Start(identity, sample, processor)
		}
		return func() error {
			f.start.running = false
			switch {
			case ctx.Err() != nil:
				return nil
			case f.startsAgain(job.Info, err):
				return p.startIfReady(f)
			case err != nil:
				return p.startFailed(f, err)
			}
			return p.started(f, job, sample, processor, first)
		}
	})
}

func (p *Pipeline) startFailed(f *flight, cause error) error {
	f.start.problem = cause
	f.NoModel = cause.Error()
	p.pending.touch(f)
	if errors.Is(cause, models.ErrUnsupported) {
		p.record(f, &db.Refit{Lines: f.start.sampled, Candidate: refit.Candidate{Model: "auto", Reason: cause.Error()}})
	}
	switch {
	case firstmodel.Curable(cause) && (!f.Ended || f.Held > f.start.sampled):
		if p.Live {
			p.Log.Warn("no model yet; lines are kept on disk until there is one", "sensor", f.Sensor, "flight", f.ID, "cause", cause)
		}
		return p.startIfReady(f)
	case !p.Live:
		return cause
	}
	p.Log.Error("the flight cannot be processed; its lines are kept on disk, and are processed once the cause is put right, by new info from the camera or by a restart with other settings",
		"sensor", f.Sensor, "flight", f.ID, "cause", cause)
	return nil
}

func (p *Pipeline) started(f *flight, job firstmodel.Job, sample *firstmodel.Sample, processor *online.Processor, first *chain.Chain) error {
	for _, warning := range sample.Warnings {
		p.Log.Warn(warning, "sensor", f.Sensor)
	}
	f.FOV = job.Info.FOV
	f.Settings = job.Profile.Settings
	f.Colours = job.Profile.Colours
	f.Geometry = job.Profile.Geometry
	f.chain = first
	p.place(f)
	f.info = &job.Info
	f.Info = nil
	f.NoModel = ""
	f.InfoDigest = digestOf(f.info)
	p.pending.changes.PutPlan(f.Key, f.chain.Plan())
	p.adopt(f, processor)
	p.startLearning(f, processor.Model())
	p.catchUp(f)
	if err := f.sensor.rules().Fits(f.chain.Model().Classes()); err != nil {
		if !p.Live {
			return err
		}
		p.Log.Warn("an alert rule is passed over", "sensor", f.Sensor, "flight", f.ID, "cause", err)
	}
	if sample.Advice != "" {
		p.Log.Info(sample.Advice, "sensor", f.Sensor)
	}
	if p.Live {
		p.Log.Info("flight started", "sensor", f.Sensor, "flight", f.ID, "bands", f.chain.Plan().Bands(), "endmembers", f.chain.Model().Classes(), "held_lines", f.Held)
	}
	return p.release(f)
}

// release processes the held lines, up to any gap that is worth waiting at. Each
// is deleted in the commit that stores its result.
func (p *Pipeline) release(f *flight) error {
	if !f.Received.Has(f.Next) && p.waitsAtGap(f) {
		return nil
	}
	if err := p.flush(); err != nil {
		return err
	}
	for line, err := range p.Store.Held(f.Key, 0) {
		if err != nil {
			return fmt.Errorf("held lines of flight %s: %w", f.ID, err)
		}
		if line.Number > f.Next && p.waitsAtGap(f) {
			return nil
		}
		f.Held--
		p.pending.changes.Release(f.Key, line.Number)
		p.enqueue(f, line)
		if f.Held == 0 {
			break
		}
		if err := p.refitIfDue(f); err != nil {
			return err
		}
		if p.full() {
			if err := p.commitPending(); err != nil || p.stopping.Err() != nil {
				return err
			}
		}
	}
	if f.Ended {
		p.end(f)
	}
	return nil
}
