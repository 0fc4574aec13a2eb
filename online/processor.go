package online

import (
	"cmp"
	"fmt"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/simd"
	"github.com/swath/swath/online/detect"
	"github.com/swath/swath/online/unknown"
)

// A Processor holds the tables of one model. It serves one caller at a time.
type Processor struct {
	plan     *calib.Plan
	model    *Model
	detector *detect.Detector
	scorer   *unknown.Scorer // nil without a background
	unmixer  func() unmixFunc
	workers  []*worker
}

// New builds the tables for a model, on lines that plan calibrates.
func New(plan *calib.Plan, model Model) (*Processor, error) { return Learn(plan, model, nil) }

// Learn is New for a flight's first model. It also learns the model's
// Background from calibrated pixels, one per row, unless they are nil.
func Learn(plan *calib.Plan, model Model, pixels *mat.Dense) (*Processor, error) {
	endmembers := model.matrix()
	if bands, _ := endmembers.Dims(); bands != plan.Bands() || len(model.Noise) != bands {
		return nil, fmt.Errorf("calibration leaves %d bands, but the endmembers have %d and the noise %d", plan.Bands(), bands, len(model.Noise))
	}
	detector, err := detect.New(endmembers) // it is also the check of the endmembers' values
	if err != nil {
		return nil, err
	}
	p, first := &Processor{plan: plan, model: &model, detector: detector}, model
	var group errgroup.Group
	group.Go(func() (err error) {
		if p.unmixer, err = newUnmixer(endmembers, &first); err == nil && model.Threshold == 0 {
			model.Threshold = detector.Threshold(model.Noise, model.Settings.PFA, model.Settings.Seed)
		}
		return err
	})
	if pixels != nil {
		model.Background = unknown.Estimate(pixels, endmembers, model.Noise)
	}
	if model.Background != nil {
		p.scorer, err = unknown.New(endmembers, model.Background)
	}
	if err := cmp.Or(group.Wait(), err); err != nil {
		return nil, err
	}
	return p, nil
}

// Model returns the model, with its threshold. The caller must not change it.
func (p *Processor) Model() *Model { return p.model }

// Process returns the result of each line, working on up to the given number of
// goroutines. The lines must have the shape that the plan was made for. Tiles
// run on from one line into the next, so narrow lines are best passed several
// at a time.
func (p *Processor) Process(lines []*ingest.Line, workers int) []*Result {
	if len(lines) == 0 {
		return nil
	}
	results := p.newResults(lines)
	tiles := (len(lines)*lines[0].Samples + simd.Width - 1) / simd.Width
	claims := (tiles + tilesPerClaim - 1) / tilesPerClaim
	workers = max(1, min(workers, claims))
	for len(p.workers) < workers {
		p.workers = append(p.workers, p.newWorker())
	}

	var claimed atomic.Int64
	work := func(w *worker) {
		for claim := int(claimed.Add(1)) - 1; claim < claims; claim = int(claimed.Add(1)) - 1 {
			for tile := claim * tilesPerClaim; tile < min(tiles, (claim+1)*tilesPerClaim); tile++ {
				w.process(lines, results, tile*simd.Width)
			}
		}
	}
	var group sync.WaitGroup
	for _, w := range p.workers[1:workers] {
		group.Go(func() { work(w) })
	}
	work(p.workers[0])
	group.Wait()
	return results
}

// tilesPerClaim keeps a worker on neighbouring tiles, which share cache lines
// in both the input and the output.
const tilesPerClaim = 4

func (p *Processor) newResults(lines []*ingest.Line) []*Result {
	classes := len(p.model.Classes())
	planes := p.model.Planes()
	results := make([]*Result, len(lines))
	for i, line := range lines {
		results[i] = &Result{
			Line: line.Number, ModelVersion: p.model.Version, Time: line.Time, Nav: line.Nav,
			Samples: line.Samples, Classes: classes, Values: make([]float32, planes*line.Samples), Colour: make([]byte, 3*line.Samples),
		}
	}
	return results
}
