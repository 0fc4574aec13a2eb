package target

import (
	"slices"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/internal/pixel/stage"
)

// A Detector is the stage that scores pixels for targets. It is safe for concurrent use.
type Detector struct {
	names  []string
	groups []readyGroup
}

type readyGroup struct {
	binner   *simd.Binner
	whitener *whitener
	filters  []*filter
	targets  []int // of each filter, among the names
}

// New returns the detector of some spectra. Those that share a name are variants
// of one target, which scores as the best of them. A target whose ground has not
// been learnt scores 0.
func New(names []string, spectra [][]float64, grounds []*Ground) *Detector {
	d := &Detector{}
	for _, name := range names {
		if !slices.Contains(d.names, name) {
			d.names = append(d.names, name)
		}
	}
	for _, g := range groupsOf(spectra) {
		at := slices.IndexFunc(grounds, func(ground *Ground) bool { return g.bins.equal(ground.Bins) })
		if at < 0 {
			continue
		}
		ready := readyGroup{binner: simd.NewBinner(g.bins), whitener: grounds[at].newWhitener(), filters: g.filters(grounds[at])}
		for _, member := range g.members {
			ready.targets = append(ready.targets, slices.Index(d.names, names[member]))
		}
		d.groups = append(d.groups, ready)
	}
	return d
}

// Outputs are the score of every target, then the fill of each, and then whether each is the chosen one.
func (d *Detector) Outputs() (outputs []string) {
	for _, output := range []func(string) string{planes.Target, planes.TargetFill, planes.TargetChosen} {
		for _, name := range d.names {
			outputs = append(outputs, output(name))
		}
	}
	return outputs
}

// NewKernel implements [stage.Stage].
func (d *Detector) NewKernel() stage.Kernel {
	var spaces []*workspace
	for _, g := range d.groups {
		spaces = append(spaces, newWorkspace(g.binner.Bins()))
	}
	count := len(d.names)
	best := &simd.NewRows(1)[0]
	scored := make([]bool, count)
	chosen := make([]simd.Mask, count)
	return func(pixels, outputs []simd.Row) {
		scores, fills, flags := outputs[:count], outputs[count:2*count], outputs[2*count:]
		clear(outputs)
		clear(scored)
		clear(chosen)
		*best = zeros
		for i, g := range d.groups {
			w := spaces[i]
			g.binner.Average(w.binned, pixels)
			g.whitener.apply(w.white, w.distance, w.binned, w.binned)
			for j, f := range g.filters {
				target := g.targets[j]
				f.measure(w)
				if scored[target] {
					f.report(w.spare, w)
					simd.Max(&scores[target], w.spare, &scores[target])
				} else {
					f.report(&scores[target], w)
				}
				scored[target] = true

				won := simd.Less(best, w.score) & f.fits(w)
				simd.CopyWhere(best, w.score, won)
				simd.CopyWhere(&fills[target], w.fill, won)
				for other := range chosen {
					chosen[other] &^= won
				}
				chosen[target] |= won
			}
		}
		for target, mask := range chosen {
			simd.CopyWhere(&flags[target], &ones, mask)
		}
	}
}
