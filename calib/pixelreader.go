package calib

import (
	"iter"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/simd"
)

// A PixelReader calibrates single pixels. Each goroutine needs its own.
type PixelReader struct {
	loader   *Loader
	tile     []simd.Row
	spectrum []float32
}

// NewPixelReader returns a reader that follows the plan.
func (p *Plan) NewPixelReader() *PixelReader {
	return &PixelReader{loader: p.NewLoader(), tile: simd.NewRows(p.Bands()), spectrum: make([]float32, p.Bands())}
}

// Read returns a sample's spectrum on the output bands, or zeros if it is
// masked. The next call overwrites it.
func (r *PixelReader) Read(line *ingest.Line, sample int) []float32 {
	r.loader.Load(r.tile, 0, line, sample, 1)
	return r.column(0)
}

// Each yields some samples with their spectra, as Read gives them. It calibrates
// whole tiles, which is quicker for samples that rise in small steps. The reader
// must not be used otherwise meanwhile.
func (r *PixelReader) Each(line *ingest.Line, samples []int) iter.Seq2[int, []float32] {
	return func(yield func(int, []float32) bool) {
		loaded := -1
		for _, sample := range samples {
			if first := sample - sample%simd.Width; first != loaded {
				r.loader.Load(r.tile, 0, line, first, min(simd.Width, line.Samples-first))
				loaded = first
			}
			if !yield(sample, r.column(sample-loaded)) {
				return
			}
		}
	}
}

func (r *PixelReader) column(column int) []float32 {
	for band := range r.spectrum {
		r.spectrum[band] = r.tile[band][column]
	}
	return r.spectrum
}
