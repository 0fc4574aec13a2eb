package anomaly

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/numeric/stats"
	"github.com/swath/swath/internal/pixel/stage"
)

const (
	// mostBins is how many bins the bands are averaged in. More bins add noise sooner than detail.
	mostBins = 16

	// components is how many principal components neighbours are compared in.
	components = simd.Coordinates

	// These shares of the total variance are added to each eigenvalue, so that
	// directions which hold only noise and stripes do not count.
	componentLoading, distanceLoading = 3e-3, 1e-4

	// The covariance leaves out the oddest pixels, which may be the very objects that are sought.
	keptShare, trimmings = 0.95, 2

	// leastDeviation, as a share of the mean's length, keeps a blank scene's distances finite.
	leastDeviation = 1e-5
)

// A Background is the mean and covariance of recent ground. It is plain data, and does not change.
type Background struct {
	Bands     int         `json:"bands"`
	Mean      []float64   `json:"mean"`      // of each bin
	Axes      [][]float64 `json:"axes"`      // the eigenvectors, largest first
	Variances []float64   `json:"variances"` // along them
}

// Learn returns the background of a sample, or nil if its numbers allow none.
func Learn(sample *stage.Sample) *Background {
	binner := newBinner(sample.Bands())
	all, binned := &stage.Sample{Pixels: make([][]float32, 0, len(sample.Pixels))}, simd.NewRows(binner.Bins())
	for tile, count := range sample.EachTile() {
		binner.Average(binned, tile)
		all.Pixels = append(all.Pixels, simd.Columns(binned, count)...)
	}
	kept := all
	for trimming := 0; ; trimming++ {
		b := fit(kept, sample.Bands())
		if b == nil || trimming == trimmings {
			return b
		}
		distances := all.Run(newWhitener(b).binnedKernel(), len(outputs))[components]
		most := stats.Quantile(distances, keptShare)
		kept = all.Where(func(i int) bool { return distances[i] <= most })
	}
}

func fit(binned *stage.Sample, bands int) *Background {
	mean, covariance := binned.Moments()
	var eigen mat.EigenSym
	if total := mat.Trace(covariance); !(total <= math.MaxFloat32) || !eigen.Factorize(covariance, true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	least := math.Pow(leastDeviation*floats.Norm(mean, 2), 2)
	b := &Background{Bands: bands, Mean: mean}
	for column, value := range slices.Backward(eigen.Values(nil)) {
		b.Axes = append(b.Axes, mat.Col(nil, column, &vectors))
		b.Variances = append(b.Variances, max(value, least))
	}
	if b.Variances[0] == 0 {
		return nil
	}
	return b
}

// deviation returns the standard deviation along an axis, with a share of the total variance added.
func (b *Background) deviation(axis int, loading float64) float64 {
	return math.Sqrt(b.Variances[axis] + loading*floats.Sum(b.Variances))
}

// whitening returns the matrix that takes the bins, followed by a 1, to so many
// whitened components. Those beyond the number of bins are 0.
func (b *Background) whitening(count int, loading float64) *mat.Dense {
	bins := len(b.Mean)
	m := mat.NewDense(count, bins+1, nil)
	for axis := range min(count, bins) {
		row := m.RawRowView(axis)
		floats.ScaleTo(row[:bins], 1/b.deviation(axis, loading), b.Axes[axis])
		row[bins] = -floats.Dot(row[:bins], b.Mean)
	}
	return m
}

// conversion returns the matrix that takes an earlier background's components,
// followed by a 1, to this one's. What those components left out is taken as 0.
func (b *Background) conversion(earlier *Background) *simd.Matrix {
	bins := len(b.Mean)
	back := mat.NewDense(bins+1, components+1, nil)
	for bin, mean := range earlier.Mean {
		for axis := range min(components, bins) {
			back.Set(bin, axis, earlier.Axes[axis][bin]*earlier.deviation(axis, componentLoading))
		}
		back.Set(bin, components, mean)
	}
	back.Set(bins, components, 1)
	var m mat.Dense
	m.Mul(b.whitening(components, componentLoading), back)
	return simd.NewMatrix(&m)
}
