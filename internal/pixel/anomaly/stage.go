package anomaly

import (
	"fmt"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/stage"
)

// Distance names the feature that holds a pixel's squared Mahalanobis distance
// from the background. Its mean over that ground is at most 16.
const Distance = "anomaly/distance"

// outputs names the whitened components, and then the distance.
var outputs = func() (names []string) {
	for component := range components {
		names = append(names, fmt.Sprint("anomaly/component", component))
	}
	return append(names, Distance)
}()

// newBinner averages runs of neighbouring bands.
func newBinner(bands int) *simd.Binner {
	bins := make([][]int, min(bands, mostBins))
	for i := range bins {
		for band := i * bands / len(bins); band < (i+1)*bands/len(bins); band++ {
			bins[i] = append(bins[i], band)
		}
	}
	return simd.NewBinner(bins)
}

// A whitener is the stage of a background. A pixel costs an addition a band, and some 400 multiply-adds.
type whitener struct {
	binner       *simd.Binner
	leading, all *simd.Matrix
}

func newWhitener(b *Background) *whitener {
	return &whitener{
		binner:  newBinner(b.Bands),
		leading: simd.NewMatrix(b.whitening(components, componentLoading)),
		all:     simd.NewMatrix(b.whitening(len(b.Mean), distanceLoading)),
	}
}

// Stage returns the stage whose features a [Scorer] needs.
func (b *Background) Stage() stage.Stage { return newWhitener(b) }

// Outputs names the stage's features.
func (w *whitener) Outputs() []string { return outputs }

// NewKernel returns a kernel for one goroutine.
func (w *whitener) NewKernel() stage.Kernel { return w.kernel(w.binner.Average) }

// binnedKernel returns a kernel for pixels that are in bins already.
func (w *whitener) binnedKernel() stage.Kernel {
	return w.kernel(func(dst, binned []simd.Row) { copy(dst, binned) })
}

func (w *whitener) kernel(bin func(dst, pixels []simd.Row)) stage.Kernel {
	bins := w.binner.Bins()
	extended, whitened := simd.NewRows(bins+1), simd.NewRows(bins)
	extended[bins] = *lanes.One
	return func(pixels, features []simd.Row) {
		bin(extended[:bins], pixels)
		w.leading.Mul(features, extended)
		w.all.Mul(whitened, extended)
		simd.Dot(&features[components], whitened, whitened)
	}
}
