package novelty

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/stats"
	"github.com/swath/swath/internal/pixel/stage"
)

const (
	// MaxPixels is ample for maxLearnt directions, and bounds the time of a start.
	MaxPixels = 2048
	maxLearnt = 24

	// levelPixels are enough for the data's level, which only sets the least noise.
	levelPixels = 128

	// pixelsPerDirection keeps a small scene from learning its own noise.
	pixelsPerDirection = 16

	// leastNoise, relative to the data's level, keeps the distances of
	// noise-free data within the precision of float32.
	leastNoise = 1e-3
)

// A Background describes the residuals of ordinary ground. It holds the
// endmembers that it was estimated with, and so stays valid when they are refitted.
type Background struct {
	// Noise is the standard deviation of each band.
	Noise []float64 `json:"noise"`

	// Directions are spectra along which ordinary ground varies, each one standard deviation long.
	Directions [][]float64 `json:"directions"`

	// Distance is the 99th percentile of ordinary pixels' distances, and
	// Brightness that of their lengths in units of the noise.
	Distance   float64 `json:"distance"`
	Brightness float64 `json:"brightness"`
}

// Estimate learns the background from a sample. The endmembers are columns, and
// noise is each band's standard deviation.
//
// An anomalous patch among the pixels would become a direction of its own, and
// hide. So a few directions come first, from the three quarters of the pixels
// that fit best, and more from the pixels that those directions explain.
func Estimate(sample *stage.Sample, endmembers *mat.Dense, noise []float64) *Background {
	sample = sample.Thin(MaxPixels)
	count := len(sample.Pixels)
	bands, materials := endmembers.Dims()
	b := &Background{Noise: make([]float64, bands)}
	level := stats.Quantile(rowNorms(sample.Thin(levelPixels).Dense()), 0.5) / math.Sqrt(float64(bands))
	for band := range b.Noise {
		b.Noise[band] = math.Hypot(noise[band], leastNoise*level)
	}

	span, _ := leading(whiten(endmembers, b.Noise), materials, 0)
	left := newResiduals(sample, span, b.Noise)
	distances := left.distances(discountOf(nil, bands))
	limit := stats.Quantile(distances, 0.75)
	var learnt [][]float64
	for _, most := range []int{maxLearnt / 4, maxLearnt / 2, maxLearnt} {
		learnt = left.principal(distances, limit, min(most, count/pixelsPerDirection, (bands-materials)/3))
		distances = left.distances(discountOf(learnt, bands))
		limit = 2 * stats.Quantile(distances, 0.75)
	}
	for material := range materials {
		b.Directions = append(b.Directions, mat.Col(nil, material, endmembers))
	}
	for _, direction := range learnt {
		floats.Mul(direction, b.Noise)
		b.Directions = append(b.Directions, direction)
	}
	// Noise alone gives the second term, which is all there is to go by in a tiny scene.
	b.Distance = max(stats.Quantile(within(distances, distances, limit), 0.99), math.Sqrt(float64(max(bands-materials, 1))))
	b.Brightness = stats.Quantile(within(left.brightness, distances, limit), 0.99)
	return b
}

// discountOf is discountFor, for directions that are orthogonal already.
func discountOf(directions [][]float64, bands int) *mat.Dense {
	discount := mat.NewDense(max(len(directions), 1), bands, nil)
	for row, direction := range directions {
		if spread := floats.Norm(direction, 2); spread >= 1 {
			floats.ScaleTo(discount.RawRowView(row), 1/math.Hypot(1, spread), direction)
		}
	}
	return discount
}

// within returns the values of the pixels whose distance is within a limit.
func within(values, distances []float64, limit float64) (kept []float64) {
	for i, value := range values {
		if distances[i] <= limit {
			kept = append(kept, value)
		}
	}
	return kept
}
