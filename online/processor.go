package online

import (
	"cmp"
	"fmt"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/internal/pixel/nonlinear"
	"github.com/swath/swath/internal/pixel/novelty"
	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/internal/pixel/stage"
)

// A Processor holds the tables of one model. It serves one caller at a time.
type Processor struct {
	// Follow is opaque. Through it, Swath's own pipeline puts in force what a flight has learnt of its ground.
	Follow func(*stage.Set) error

	plan     *calib.Plan
	model    *Model
	layout   *planes.Layout
	detector *nonlinear.Detector
	method   method
	unmixer  unmixMaker // the method, for the noise in force
	followed *stage.Set
	features []string // the stages' outputs that the layout lacks
	workers  []*worker
}

// New builds the tables for a model, on lines that plan calibrates.
func New(plan *calib.Plan, model Model) (*Processor, error) { return Learn(plan, model, nil) }

// Learn is New for a flight's first model. It also learns the model's
// Background from calibrated pixels, one per row, unless they are nil.
func Learn(plan *calib.Plan, model Model, pixels *mat.Dense) (*Processor, error) {
	model = *model.Represented()
	endmembers := model.matrix()
	if bands, _ := endmembers.Dims(); bands != plan.Bands() || len(model.Noise) != bands {
		return nil, fmt.Errorf("calibration leaves %d bands, but the endmembers have %d and the noise %d", plan.Bands(), bands, len(model.Noise))
	}
	detector, err := nonlinear.New(endmembers) // it is also the check of the endmembers' values
	if err != nil {
		return nil, err
	}
	p, first := &Processor{plan: plan, model: &model, layout: model.layout(), detector: detector}, model
	var group errgroup.Group
	group.Go(func() (err error) {
		if p.method, err = newMethod(endmembers, &first); err == nil && model.Threshold == 0 {
			model.Threshold = detector.Threshold(model.Noise, model.Settings.PFA, model.Settings.Seed)
		}
		return err
	})
	if pixels != nil {
		model.Background = novelty.Estimate(stage.NewThinSample(pixels, novelty.MaxPixels), endmembers, model.Noise)
	}
	var stages []stage.Stage
	if model.Background != nil {
		var scorer *novelty.Scorer
		scorer, err = novelty.New(endmembers, model.Background)
		stages = append(stages, scorer)
	}
	if err := cmp.Or(group.Wait(), err); err != nil {
		return nil, err
	}
	p.Follow = p.follow
	if err := p.follow(&stage.Set{Noise: model.Noise, Stages: stages}); err != nil {
		return nil, err
	}
	return p, nil
}

// Model returns the model, with its threshold. The caller must not change it.
func (p *Processor) Model() *Model { return p.model }
