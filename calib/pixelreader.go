package calib

import (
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
	for band := range r.spectrum {
		r.spectrum[band] = r.tile[band][0]
	}
	return r.spectrum
}
