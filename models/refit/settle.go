package refit

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	fitPixels    = 600  // given to a model
	polishPixels = 1500 // given to the polish, which costs less per pixel

	// Ground whose misfit stays above roughGround times the noise varies in ways
	// that no mixing model covers, and so has no sharp faces.
	roughGround = 1.5
)

// fitted returns the pixels for a model: the models assume one kind of noise,
// so stray pixels are left out.
func (t *trial) fitted() [][]float64 {
	seen := explain(t.training[:min(len(t.training), polishPixels)], choose(t.Current, t.present))
	var chosen []int
	for _, group := range seen.groups {
		limit := 4 * quantile(choose(seen.errors, group), 0.5)
		group = slices.DeleteFunc(group, func(n int) bool { return seen.errors[n] > limit })
		chosen = append(chosen, group[:min(len(group), fitPixels/len(seen.groups))]...)
	}
	slices.Sort(chosen)
	return choose(t.training, chosen)
}

// settle adapts a model's spectra to the ground. The models expect an evenly
// filled simplex, whereas a landscape piles its pixels on the corners and edges.
// Only training pixels are used.
func (t *trial) settle(ctx context.Context, fitted [][]float64) [][]float64 {
	pixels := t.training[:min(len(t.training), polishPixels)]
	start := cloneRows(fitted)
	for i, material := range t.present {
		if t.drift(start[i], material) > t.maxDrift() {
			copy(start[i], t.Current[material])
		}
	}
	best, raw := fitted, explain(pixels, fitted)
	misfit := raw.misfit(raw.groups)
	if polished := polish(ctx, pixels, start, choose(t.Original, t.present), t.Noise); wellFormed(polished, len(fitted), t.Sample.bands) {
		// A looser simplex fits slightly better for no merit, hence the margin.
		if own := explain(pixels, polished).misfit(raw.groups); own < 1.05*misfit {
			best, misfit = polished, own
		}
	}
	if misfit > roughGround*t.noise {
		if anchored := anchor(pixels, start); explain(pixels, anchored).misfit(raw.groups) < 3*misfit {
			best = anchored
		}
	}
	for i, material := range t.present {
		for band, value := range best[i] {
			best[i][band] = max(value, min(0, t.Original[material][band]))
		}
	}
	return best
}

// anchor moves each spectrum to the mean of its purest pixels, if they are nearly pure.
func anchor(pixels, start [][]float64) [][]float64 {
	const nearlyPure, margin = 0.85, 0.05
	spectra := cloneRows(start)
	for range 2 {
		seen := explain(pixels, spectra)
		weights := seen.weights()
		for i, group := range seen.groups {
			shares := seen.column(i)
			purest := quantile(choose(shares, group), 0.9)
			if purest < nearlyPure {
				continue
			}
			group = slices.DeleteFunc(group, func(n int) bool { return shares[n] < purest-margin })
			own := choose(weights, group)
			if sum := floats.Sum(own); sum > 0 {
				clear(spectra[i])
				combine(spectra[i], 1/sum, own, choose(pixels, group))
			}
		}
	}
	return spectra
}
