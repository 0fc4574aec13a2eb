package target

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/stage"
)

// loading is added to every variance, as a share of the mean spectrum's power. It keeps
// the filter from resting on differences finer than calibration can hold. From 1e-5 to
// 1e-4 did alike on the HySU panels and on planted minerals.
const loading = 3e-5

// A Ground is the distribution of pixels without targets, in one set of bins. It is plain data.
type Ground struct {
	Bins       [][]int     `json:"bins"`
	Mean       []float64   `json:"mean"`
	Directions [][]float32 `json:"directions"` // the covariance's eigenvectors
	Variances  []float64   `json:"variances"`  // along them
	Distance   float64     `json:"distance"`   // the median squared length of a whitened pixel
}

// estimate returns the ground of binned pixels without its Distance, or nil if they are not finite.
func estimate(b bins, binned *stage.Sample) *Ground {
	mean, covariance := binned.Moments()
	var eigen mat.EigenSym
	if trace := covariance.Trace(); !(trace <= math.MaxFloat32) || !eigen.Factorize(covariance, true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	g := &Ground{Bins: b, Mean: mean, Variances: eigen.Values(nil)}
	for i, variance := range g.Variances {
		g.Variances[i] = max(variance, 0)
		direction := make([]float32, len(mean))
		for bin := range direction {
			direction[bin] = float32(vectors.At(bin, i))
		}
		g.Directions = append(g.Directions, direction)
	}
	return g
}

// power returns the mean square of a spectrum.
func power(spectrum []float64) float64 {
	return floats.Dot(spectrum, spectrum) / float64(len(spectrum))
}

// loaded returns the variances that pixels are whitened by.
func (g *Ground) loaded() []float64 {
	const least = 1e-12 // for ground that is black
	added := max(loading*power(g.Mean), least)
	loaded := make([]float64, len(g.Variances))
	for i, variance := range g.Variances {
		loaded[i] = variance + added
	}
	return loaded
}

// whiten returns a binned spectrum's difference from the mean, in standard deviations along each direction.
func (g *Ground) whiten(spectrum []float64) []float64 {
	white := g.loaded()
	for i, direction := range g.Directions {
		var sum float64
		for bin, weight := range direction {
			sum += float64(weight) * (spectrum[bin] - g.Mean[bin])
		}
		white[i] = sum / math.Sqrt(white[i])
	}
	return white
}

// A whitener is Ground.whiten for tiles.
type whitener struct {
	mean   []simd.Row
	matrix *simd.Matrix
}

// newWhitener is for tiles that hold the mean of each bin.
func (g *Ground) newWhitener() *whitener {
	size := len(g.Mean)
	w := &whitener{mean: simd.NewRows(size)}
	matrix := mat.NewDense(size, size, nil)
	loaded := g.loaded()
	for bin, mean := range g.Mean {
		w.mean[bin] = filled(mean)
		for i, direction := range g.Directions {
			matrix.Set(i, bin, float64(direction[bin])/math.Sqrt(loaded[i]))
		}
	}
	w.matrix = simd.NewMatrix(matrix)
	return w
}

// apply sets white, and distance to its squared length. Centred is scratch space, and may be binned itself.
func (w *whitener) apply(white []simd.Row, distance *simd.Row, binned, centred []simd.Row) {
	for bin := range w.mean {
		simd.Sub(&centred[bin], &binned[bin], &w.mean[bin])
	}
	w.matrix.Mul(white, centred)
	simd.Dot(distance, white, white)
}

func filled(value float64) (row simd.Row) {
	for column := range row {
		row[column] = float32(value)
	}
	return row
}
