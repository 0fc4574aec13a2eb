package background

import (
	"cmp"
	"sync"
	"sync/atomic"

	"github.com/swath/swath/internal/pixel/anomaly"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/novelty"
	"github.com/swath/swath/internal/pixel/stage"
	"github.com/swath/swath/internal/pixel/target"
	"github.com/swath/swath/internal/pixel/variation"
	"github.com/swath/swath/online"
)

// Learnt is what the detectors know of recent ground. It is plain data, which is
// stored as JSON, and it does not change once it is in use. A detector whose part
// is nil does not run, and its plane is 0.
type Learnt struct {
	Noise        []float64 `json:"noise"`                   // the standard deviation of each band
	NoiseChanged bool      `json:"noise_changed,omitempty"` // since the first model

	Novelty *novelty.Background `json:"novelty,omitempty"`
	Targets []*target.Ground    `json:"targets,omitempty"`

	Variation *variation.Variation `json:"variation,omitempty"`
	Anomaly   *anomaly.Background  `json:"anomaly,omitempty"`
}

// An occasion is why a follower learns.
type occasion int

const (
	firstLearning occasion = iota // the model was made from the same pixels
	newGround
	newModel
)

func fromModel(model *online.Model) *Learnt {
	return &Learnt{Noise: model.Noise, Novelty: model.Background}
}

// next returns what follows from a sample, which may be nil. If the numbers
// defeat the linear algebra, what was known before stays in force.
//
// The detectors learn side by side, since no line can be processed meanwhile.
func (l *Learnt) next(sample *stage.Sample, model *online.Model, why occasion) *Learnt {
	next := *l
	if sample == nil {
		return &next
	}
	var group sync.WaitGroup
	var failed atomic.Bool
	start := func(learn func()) {
		group.Go(func() {
			defer func() {
				if recover() != nil {
					failed.Store(true)
				}
			}()
			learn()
		})
	}
	noise := sync.OnceValue(func() []float64 {
		if why == newGround {
			next.followNoise(sample)
		}
		return next.Noise
	})
	start(func() {
		_, classOf := model.Endmembers.Classes()
		learn := variation.Prepare(sample, variation.Materials{Spectra: model.Endmembers.Spectra, ClassOf: classOf}, l.Variation)
		next.Variation = learn(noise())
	})
	if why != newModel {
		start(func() { next.Anomaly = cmp.Or(anomaly.Learn(sample), l.Anomaly) })
	}
	if model.Targets != nil {
		start(func() { next.Targets = target.Learn(sample, model.Targets.Spectra) })
	}
	// The last goroutine is the first to run, and the others wait for the noise that this one estimates.
	if why != firstLearning {
		start(func() { next.Novelty = novelty.Estimate(sample, lanes.Matrix(model.Endmembers.Spectra), noise()) })
	}
	if group.Wait(); failed.Load() {
		return l
	}
	return &next
}

// Set builds the tables of the detectors, for a model.
func (l *Learnt) Set(model *online.Model) (*stage.Set, error) {
	set := &stage.Set{Noise: l.Noise}
	endmembers := lanes.Matrix(model.Endmembers.Spectra)
	if l.Novelty != nil {
		scorer, err := novelty.New(endmembers, l.Novelty)
		if err != nil {
			return nil, err
		}
		set.Stages = append(set.Stages, scorer)
	}
	if model.Targets != nil {
		set.Stages = append(set.Stages, target.New(model.Targets.Names, model.Targets.Spectra, l.Targets))
	}
	if l.Variation != nil {
		scorer, err := variation.New(l.Variation, len(l.Noise))
		if err != nil {
			return nil, err
		}
		set.Stages = append(set.Stages, scorer)
	}
	if l.Anomaly != nil {
		set.Stages = append(set.Stages, l.Anomaly.Stage())
	}
	return set, nil
}
