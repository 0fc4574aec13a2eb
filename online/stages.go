package online

import (
	"slices"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/stage"
)

// follow puts what a flight has learnt since the model was made in force, from the next line on.
func (p *Processor) follow(set *stage.Set) error {
	if p.followed != nil && slices.Equal(set.Noise, p.followed.Noise) {
		set.Threshold = p.followed.Threshold
	} else {
		unmixer, err := p.method(set.Noise)
		if err != nil {
			return err
		}
		set.Threshold = p.threshold(set.Noise)
		p.unmixer = unmixer
		p.workers = nil
	}
	p.followed = set
	p.features = nil
	for _, s := range set.Stages {
		for _, name := range s.Outputs() {
			if p.layout.Index(name) < 0 {
				p.features = append(p.features, name)
			}
		}
	}
	for _, w := range p.workers {
		w.follow(p)
	}
	return nil
}

// threshold returns the detector's threshold for a noise. Only the model's own spares a simulation.
func (p *Processor) threshold(noise []float64) float64 {
	if slices.Equal(noise, p.model.Noise) {
		return p.model.Threshold
	}
	return p.detector.Threshold(noise, p.model.Settings.PFA, p.model.Settings.Seed)
}

// A runningStage is one worker's kernel of a stage, and where its outputs go.
type runningStage struct {
	kernel  stage.Kernel
	outputs []simd.Row
	planes  []*simd.Row // for each output, or nil if it is a feature
}

// follow readies the worker for the processor's stages. A plane that none of them fills is 0.
func (w *worker) follow(p *Processor) {
	w.threshold = lanes.Constant(p.followed.Threshold)
	w.features = make([]*simd.Row, len(p.features))
	w.stages = nil
	for _, s := range p.followed.Stages {
		running := runningStage{kernel: stage.KernelOn(s, w.tile), outputs: simd.NewRows(len(s.Outputs()))}
		running.planes = make([]*simd.Row, len(running.outputs))
		for i, name := range s.Outputs() {
			if index := p.layout.Index(name); index >= 0 {
				running.planes[i] = &w.planes[len(w.abundances)+index]
			} else {
				w.features[slices.Index(p.features, name)] = &running.outputs[i]
			}
		}
		w.stages = append(w.stages, running)
	}
}

// runStages fills the planes and features of the tile's stages.
func (w *worker) runStages() {
	for _, s := range w.stages {
		s.kernel(w.pixels, s.outputs)
		for i, plane := range s.planes {
			if plane != nil {
				*plane = s.outputs[i]
			}
		}
	}
}
