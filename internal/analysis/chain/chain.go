// Package chain takes a flight's lines to their results and alerts.
//
// It is the one place where the stages stand in order. The pipeline, the
// standby and the benchmark all drive a [Chain], and differ only in what they
// do with its output. It reads no file, clock or network.
package chain

import (
	"iter"
	"math"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/analysis/alerting"
	"github.com/swath/swath/internal/analysis/background"
	"github.com/swath/swath/internal/analysis/firstmodel"
	"github.com/swath/swath/internal/analysis/health"
	"github.com/swath/swath/internal/geo"
	"github.com/swath/swath/internal/pixel/anomaly"
	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/internal/pixel/stage"
	"github.com/swath/swath/online"
	"github.com/swath/swath/online/alert"
)

// An Identity is what a flight's alerts say about it.
type Identity struct {
	Sensor, Flight string
	Samples        int
	FOV            float64 // across the track, in degrees; 0 if unknown
}

// A Chain holds the tables and the running state of one flight. It serves one caller at a time.
type Chain struct {
	// Tracker has the open patches. Store it with the results, to carry on after a restart.
	Tracker *alerting.Tracker

	// Learner samples pixels for refits. It is nil if they are off.
	Learner *Learner

	// Teachable gives every alert the calibrated pixel of its peak, as Measured.
	Teachable bool

	monitor   *health.Monitor
	follower  *background.Follower // nil in a flight whose model names no planes
	anomalies *anomaly.Scorer
	budget    alerting.Budget
	identity  Identity
	plan      *calib.Plan
	processor *online.Processor
	source    alerting.Source
	reader    *calib.PixelReader

	added, addedTargets []planes.Material // by all the flight's versions

	noise     []float64 // in force
	threshold float64
	stages    []stage.Stage
}

// New returns the chain of a flight, to be given its past by Restore.
func New(identity Identity, plan *calib.Plan, processor *online.Processor) *Chain {
	c := &Chain{Tracker: &alerting.Tracker{}, identity: identity, plan: plan, reader: plan.NewPixelReader()}
	c.Place(geo.NewCamera(identity.FOV, identity.Samples, geo.Geometry{}, nil))
	c.anomalies = anomaly.NewScorer(identity.Samples)
	c.use(processor)
	c.monitor = health.NewMonitor(plan, c.Model())
	if c.Model().Layout != nil {
		c.follower = background.New(plan, identity.Samples, c.Model())
	}
	return c
}

// Start returns the chain of a flight that has had no line yet, from its first model and the ground that it was made from.
func Start(identity Identity, first *firstmodel.Sample, processor *online.Processor) *Chain {
	c := New(identity, first.Plan, processor)
	c.follower.Seed(first.Seed, first.Spans)
	c.follow()
	return c
}

// Plan returns how the flight's lines are calibrated.
func (c *Chain) Plan() *calib.Plan { return c.plan }

// Model returns the model in force. The caller must not change it.
func (c *Chain) Model() *online.Model { return c.processor.Model() }

// Problem returns what has lately been wrong with the lines.
func (c *Chain) Problem() health.Verdict { return c.monitor.Problem }

// Place sets what places alerts from now on. Until then it is a camera that looks straight down on level ground.
func (c *Chain) Place(locator geo.Locator) { c.source.Locator = locator }

// Adopt puts another model in force, from the next line on.
func (c *Chain) Adopt(processor *online.Processor) {
	if processor == c.processor {
		return
	}
	c.use(processor)
	if c.follower != nil {
		c.follower.Adopt(c.Model())
		c.follow()
	}
}

func (c *Chain) use(processor *online.Processor) {
	model := processor.Model()
	c.processor = processor
	c.noise = model.Noise
	c.threshold = model.Threshold
	c.source = alerting.Source{
		Sensor: c.identity.Sensor, Flight: c.identity.Flight, Locator: c.source.Locator,
		Classes: c.source.Classes, Wavelengths: model.Endmembers.Wavelengths,
	}
	c.Recall(model)
}

// UntilLearning returns after how many more lines the background may be learnt anew, which takes a while.
func (c *Chain) UntilLearning() int {
	if c.follower == nil {
		return math.MaxInt
	}
	return c.follower.UntilCheck()
}

// An Output is what became of one line.
type Output struct {
	Line   *ingest.Line // the chain does not read it again
	Result *online.Result
	Health health.Verdict
	Alerts []alert.Alert // of the patches that the line completes
}

// Process yields the output of each line in order, working on up to the given number of goroutines.
func (c *Chain) Process(lines []*ingest.Line, rules alerting.Rules, workers int) iter.Seq[Output] {
	return func(yield func(Output) bool) {
		for len(lines) > 0 {
			// The background changes only between runs of lines, and where a run ends does not depend on batches.
			run := lines[:min(len(lines), c.UntilLearning())]
			for i, result := range c.processor.Each(run, workers) {
				features := result.Features
				output := c.finish(run[i], result, rules)
				features.Release()
				if !yield(output) {
					return
				}
			}
			if c.follower != nil && c.follower.Check(c.Model()) {
				c.follow()
			}
			lines = lines[len(run):]
		}
	}
}

// finish takes a result through the stages that need whole lines, in their order.
func (c *Chain) finish(line *ingest.Line, result *online.Result, rules alerting.Rules) Output {
	output := Output{Line: line, Result: result, Health: c.monitor.Observe(line, result, c.Model(), c.noise)}
	if c.follower != nil {
		c.follower.Observe(line, result, output.Health.ShowsGround())
	}
	c.anomalies.Score(result.Features, result.Plane(planes.Anomaly))
	if !output.Health.Trusted() {
		output.Alerts = c.Tracker.Add(alerting.NoMarks(result), c.suited(rules), c.source)
	} else if output.Alerts = c.Track(line, result, rules); c.Learner != nil {
		c.Learner.Offer(line, result)
	}
	output.Alerts = c.budget.Admit(output.Alerts, result.Samples, rules)
	result.Features = nil
	return output
}

// Track is the stage of Process that joins a result's remarkable pixels into patches.
func (c *Chain) Track(line *ingest.Line, result *online.Result, rules alerting.Rules) []alert.Alert {
	marks := rules.Mark(result, c.source.Classes[:result.Classes], func(sample int) []float32 { return c.reader.Read(line, sample) })
	if c.Teachable {
		marks.Measure(func(sample int) []float32 { return c.reader.Read(line, sample) })
	}
	return c.Tracker.Add(marks, c.suited(rules), c.source)
}

// suited returns the rules as they apply to this flight.
func (c *Chain) suited(rules alerting.Rules) alerting.Rules {
	if c.follower != nil && !c.monitor.FromLibrary {
		return rules.WithoutLibrary()
	}
	return rules
}

// Flush returns the alerts of all open patches, at the end of a flight.
func (c *Chain) Flush(rules alerting.Rules) []alert.Alert {
	return c.budget.Flush(c.Tracker.Flush(c.suited(rules), c.source), rules)
}

// HeldBack returns how many alerts the budget has dropped.
func (c *Chain) HeldBack() int { return c.budget.Account.HeldBack }
