package chain

import (
	"math"
	"slices"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/analysis/refit"
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/load"
	"github.com/swath/swath/online"
)

// A Learner keeps a sample of a flight's pixels, and prepares refits from it.
type Learner struct {
	Buffer *refit.Buffer

	plan       *calib.Plan
	original   *online.Model // version 1, which bounds the drift
	loader     *load.Loader
	tile       []simd.Row
	abundances []float32
	picks      []int
	samples    int // of a line

	// The last search for new materials found none in this share of unexplained ground, after so many lines.
	tolerated   float64
	toleratedAt int
}

// NewLearner returns a learner with an empty buffer, given the flight's first model.
func NewLearner(plan *calib.Plan, original *online.Model) *Learner {
	return &Learner{
		Buffer: refit.NewBuffer(plan.Bands(), original.Settings.Seed), plan: plan, original: original,
		loader: load.New((*load.Plan)(plan)), tile: simd.NewRows(plan.Bands()),
	}
}

// Offer gives the buffer a few pixels of a line.
func (l *Learner) Offer(line *ingest.Line, result *online.Result) {
	l.samples = line.Samples
	loaded := -1 // the tile's first sample
	for _, sample := range l.pick(line, result) {
		if math.IsNaN(float64(result.Abundance(0)[sample])) {
			continue
		}
		l.abundances = l.abundances[:0]
		for class := range result.Classes {
			l.abundances = append(l.abundances, result.Abundance(class)[sample])
		}
		column := sample % simd.Width
		if loaded != sample-column {
			loaded = sample - column
			l.loader.Load(l.tile, 0, line, loaded, min(simd.Width, line.Samples-loaded))
		}
		l.Buffer.AddFrom(line.Number, func(band int) float32 { return l.tile[band][column] }, l.abundances)
	}
}

// pick returns the buffer's even draw from a line, in rising order, with the purest pixel of each
// material that the draw has missed. A small object has too few pure pixels to leave them to chance.
func (l *Learner) pick(line *ingest.Line, result *online.Result) []int {
	const leads = 0.5 // the abundance above which a pixel is of a material
	const few = 2     // a material with no more of the drawn pixels counts as missed
	drawn := l.Buffer.Picks(line.Number, line.Samples)
	l.picks = append(l.picks[:0], drawn...)
	for class := range result.Classes {
		shares := result.Abundance(class)
		held := 0
		for _, sample := range drawn {
			if shares[sample] > leads {
				held++
			}
		}
		if held > few {
			continue
		}
		purest, most := -1, float32(leads)
		for sample, share := range shares {
			if share > most {
				purest, most = sample, share
			}
		}
		if at, found := slices.BinarySearch(l.picks, purest); purest >= 0 && !found {
			l.picks = slices.Insert(l.picks, at, purest)
		}
	}
	return l.picks
}
