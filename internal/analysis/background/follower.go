// Package background follows a flight's recent ground, and learns from it what
// the detectors measure pixels against.
//
// A [Follower] keeps a fixed number of pixels, drawn evenly from the last few
// hundred usable lines. It learns from them anew at fixed line counts: often at
// first and whenever the ground changes, and ever more seldom while it does not.
// What it has learnt depends on the lines and their order alone, and
// [Follower.Save] lets a restart carry on as if nothing had happened.
package background

import (
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/pixel/anomaly"
	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/internal/pixel/stage"
	"github.com/swath/swath/online"
)

const (
	// The sample spans as many lines as a line has pixels, a square of ground, within these bounds.
	leastWindow, mostWindow = 256, 1024

	// checksPerWindow is how often, in the lines that the sample spans, learning may take place.
	checksPerWindow = 8

	// longestInterval is the most pixels between two learnings on unchanging ground.
	longestInterval = 1 << 20

	// The ground has changed when more than changedShare of the pixels drawn
	// since the last check have a novelty above changedNovelty. Ordinary ground
	// passes 1 once in a hundred pixels.
	changedShare, changedNovelty = 0.05, 1.5

	// So it has when as many lie so far from its mean, which a library can explain and the anomaly score cannot.
	changedDistance = 200
)

// progress is where a follower stands in its schedule.
type progress struct {
	Lines    int `json:"lines"`    // observed
	Usable   int `json:"usable"`   // among them
	Seeded   int `json:"seeded"`   // the first lines, which the first model's pixels stand for
	Fresh    int `json:"fresh"`    // lines drawn from since the last learning
	Interval int `json:"interval"` // fresh lines that the next learning waits for
	Drawn    int `json:"drawn"`    // pixels, since the last check
	Novel    int `json:"novel"`    // among them
	Written  int `json:"written"`  // pixels that the ring has had
}

// A Follower holds the background of one flight. It serves one caller at a time.
type Follower struct {
	progress
	ring    ring
	learnt  *Learnt
	samples int
	reader  *calib.PixelReader

	savedLearnt  *Learnt
	savedWritten int
}

// New returns a follower that knows only what the model does, for lines of so many samples.
func New(plan *calib.Plan, samples int, model *online.Model) *Follower {
	f := &Follower{samples: samples, reader: plan.NewPixelReader(), learnt: fromModel(model)}
	f.Interval = f.period()
	return f
}

func (f *Follower) window() int { return min(max(f.samples, leastWindow), mostWindow) }

func (f *Follower) period() int { return f.window() / checksPerWindow }

// Learnt returns what is in force. The caller must not change it.
func (f *Follower) Learnt() *Learnt { return f.learnt }

// Sample returns the pixels of recent ground, or nil if there are none. It is valid until the next Observe.
func (f *Follower) Sample() *stage.Sample {
	if len(f.ring) == 0 {
		return nil
	}
	return &stage.Sample{Pixels: f.ring}
}

// A Seed is what the pixels that a first model is made from teach.
type Seed struct {
	ring   ring
	learnt *Learnt
}

// NewSeed learns from calibrated pixels, one per row. It needs neither the
// model's threshold nor its Background, which can be found meanwhile.
func NewSeed(pixels *mat.Dense, model *online.Model) *Seed {
	sample := stage.NewThinSample(pixels, ringPixels)
	return &Seed{sample.Pixels, fromModel(model).next(sample, model, firstLearning)}
}

// Seed starts a new follower from a seed that stands for so many of the flight's
// first lines. The follower takes its pixels over, so a seed serves only once.
func (f *Follower) Seed(seed *Seed, lines int) {
	learnt := *seed.learnt
	learnt.Novelty = f.learnt.Novelty
	f.learnt = &learnt
	f.ring = seed.ring
	f.Written = len(f.ring)
	f.Seeded = lines
}

// Adopt learns anew for another model.
func (f *Follower) Adopt(model *online.Model) {
	f.learnt = f.learnt.next(f.Sample(), model, newModel)
}

// UntilCheck returns how many lines are to be observed before the next call of Check.
func (f *Follower) UntilCheck() int { return f.period() - f.Lines%f.period() }

// Observe counts a line, and draws a few of its pixels if it is fit to learn from.
func (f *Follower) Observe(line *ingest.Line, result *online.Result, usable bool) {
	f.Lines++
	if !usable {
		return
	}
	f.Usable++
	if f.Lines <= f.Seeded {
		return
	}
	f.Fresh++
	novelty, distances := result.Plane(planes.Novelty), result.Features.Planes(anomaly.Distance, 1)
	for sample := range draws(f.Usable, f.window(), f.samples) {
		if masked := novelty[sample] != novelty[sample]; masked {
			continue
		}
		f.Drawn++
		if novelty[sample] > changedNovelty || distances != nil && distances[sample] > changedDistance {
			f.Novel++
		}
		f.keep(f.reader.Read(line, sample))
	}
}

func (f *Follower) keep(pixel []float32) {
	f.ring.put(f.Written%ringPixels, pixel)
	f.Written++
}

// Check learns anew if that is due after the lines observed so far, and reports whether it did.
func (f *Follower) Check(model *online.Model) bool {
	if f.Lines%f.period() != 0 {
		return false
	}
	changed := float64(f.Novel) > changedShare*float64(f.Drawn)
	f.Drawn, f.Novel = 0, 0
	if changed {
		f.Interval = f.period()
	}
	if f.Fresh < f.Interval && !changed || len(f.ring) < ringPixels/checksPerWindow {
		return false
	}
	if !changed {
		f.Interval = min(2*f.Interval, max(longestInterval/f.samples, f.window()))
	}
	f.Fresh = 0
	f.learnt = f.learnt.next(f.Sample(), model, newGround)
	return true
}
