package variation

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/swath/swath/internal/numeric/stats"
	"github.com/swath/swath/internal/pixel/stage"
)

const (
	// ridge is the share of the residuals' total variance that is added to each
	// band's. On Jasper Ridge and Samson, ten times more costs 0.03 of AUC, and
	// ten times less gains 0.01 but leans harder on the pixels being linear.
	ridge = 1e-4

	// screeningRidge is for the fit that picks the linear pixels.
	// It must not learn to discount the nonlinear ones among them.
	screeningRidge = 1e-2

	// The level is the energy that levelShare of the held-out pixels stay below.
	// It is at least that quantile of chi-squared with three degrees of freedom.
	levelShare, leastLevel = 0.99, 11.34

	// Of every heldOutEvery runs of heldOutRun pixels, one is held out. Pixels go
	// in runs because those next to each other in a sample are neighbours on the ground.
	heldOutEvery, heldOutRun = 3, 8

	// A sample with less than amplePure of pure pixels does not replace an older
	// variation, as long as linearShare of each class passes as linear under that.
	// Half of Jasper Ridge and of Samson is pure.
	amplePure, linearShare = 0.2, 1.0 / 3
)

// A Variation is what was learnt from a sample. It is plain data, which is stored as JSON.
type Variation struct {
	// Filters are the directions w, divided by the root of the level.
	Filters [][]float64 `json:"filters"`

	// Energy is the mean squared length of the endmembers.
	Energy float64 `json:"energy"`

	// Seen tells for each class whether the sample had enough pixels of it.
	Seen []bool `json:"seen"`
}

// Materials are a model's endmembers.
type Materials struct {
	Spectra [][]float64
	ClassOf []int // the class of each spectrum, counted from 0
}

// Learn measures the materials' variation in a sample, given each band's noise.
//
// Mixed ground says little about how its materials vary. So previous, which may be
// nil, is returned if the sample is short of pure pixels and previous still suits
// it. It is also returned if the numbers cannot be solved.
func Learn(sample *stage.Sample, materials Materials, noise []float64, previous *Variation) *Variation {
	return Prepare(sample, materials, previous)(noise)
}

// Prepare does the part of Learn that needs no noise, which can be estimated meanwhile, and returns the rest.
func Prepare(sample *stage.Sample, materials Materials, previous *Variation) func(noise []float64) *Variation {
	unchanged := func([]float64) *Variation { return previous }
	classes, err := classify(sample, materials)
	if err != nil {
		return unchanged
	}
	pure := 0
	for _, c := range classes {
		pure += len(c.pure.Pixels)
	}
	ample := float64(pure) >= amplePure*float64(len(sample.Pixels))
	if !ample && previous.suits(classes) {
		return unchanged
	}
	p := newProcess(materials.Spectra)
	residuals := make([]classResiduals, len(classes))
	for i, c := range classes {
		residuals[i] = classResiduals{p.residuals(c.all.Thin(mixedPixels)), p.residuals(c.pure.Thin(mostPixels))}
	}
	return func(noise []float64) *Variation {
		p.noise = noise
		return cmp.Or(p.learn(classes, residuals), previous)
	}
}

// learn returns nil if the numbers cannot be solved.
func (p *process) learn(classes []class, residuals []classResiduals) *Variation {
	fitted, heldOut := split(linearPixels(p, residuals))
	filters := p.filters(fitted, ridge)
	if filters == nil {
		return nil
	}
	level := max(quantile(filters, slices.Concat(heldOut...), levelShare), leastLevel)
	for _, filter := range filters {
		floats.Scale(1/math.Sqrt(level), filter)
	}
	v := &Variation{Filters: filters, Energy: p.usualEnergy}
	for _, c := range classes {
		v.Seen = append(v.Seen, len(c.all.Pixels) >= enoughPure)
	}
	return v
}

// suits reports whether every common class was seen, and enough of its pixels score 1 or less.
func (v *Variation) suits(classes []class) bool {
	if v == nil || len(v.Seen) != len(classes) {
		return false
	}
	for i, c := range classes {
		if len(c.all.Pixels) < enoughPure {
			continue
		}
		scorer, err := New(v, c.all.Bands())
		if err != nil || !v.Seen[i] {
			return false
		}
		scores := c.all.Thin(mixedPixels).Run(scorer.NewKernel(), 1)[0]
		if stats.QuantileInPlace(scores, linearShare) > 1 {
			return false
		}
	}
	return true
}

// split holds some of each class's residuals out.
func split(classes [][]residual) (fitted, heldOut [][]residual) {
	fitted = make([][]residual, len(classes))
	heldOut = make([][]residual, len(classes))
	for c, residuals := range classes {
		for i, r := range residuals {
			if i/heldOutRun%heldOutEvery == 1 {
				heldOut[c] = append(heldOut[c], r)
			} else {
				fitted[c] = append(fitted[c], r)
			}
		}
	}
	return fitted, heldOut
}
