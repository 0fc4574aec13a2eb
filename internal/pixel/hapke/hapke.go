// Package hapke unmixes intimate mixtures, such as soils and mineral powders,
// in which light meets many grains. There it is the single-scattering albedos
// that mix linearly.
//
// Pixel and endmembers are converted band by band as [mixing.Hapke] defines, and
// unmixed by fully constrained least squares. The abundances are shares of the
// grains' cross-section. Misfit and angle are measured in reflectance.
package hapke

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/numeric/mixing"
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/fcls"
	"github.com/swath/swath/internal/pixel/lanes"
)

// MaxZenith is the largest zenith angle, in degrees.
const MaxZenith = 85

// Options give the zenith angles in degrees. The zero value has both overhead.
type Options struct{ SunZenith, ViewZenith float64 }

// Check reports an angle that is out of range.
func (o Options) Check() error {
	for _, angle := range []float64{o.SunZenith, o.ViewZenith} {
		if !(angle >= 0 && angle <= MaxZenith) {
			return fmt.Errorf("a zenith angle of %g is out of range; give 0 to %d degrees from the vertical", angle, MaxZenith)
		}
	}
	return nil
}

// Model returns the mixing model at these angles.
func (o Options) Model() mixing.Hapke {
	const degree = math.Pi / 180
	return mixing.Hapke{Sun: math.Cos(o.SunZenith * degree), View: math.Cos(o.ViewZenith * degree)}
}

// An Unmixer holds the tables of one endmember set. It never changes, so any
// number of workers may share it.
type Unmixer struct {
	scattering *simd.Scattering
	albedos    *simd.Matrix // bands x endmembers
	byBand     []float32    // the same, row after row
	linear     *fcls.Unmixer
}

// New prepares to unmix with a bands x endmembers matrix, which it copies. It
// takes spectra that fail [CheckReflectance], and then fits them badly.
func New(endmembers mat.Matrix, opts Options) (*Unmixer, error) {
	if err := opts.Check(); err != nil {
		return nil, err
	}
	if err := lanes.CheckEndmembers(endmembers); err != nil {
		return nil, err
	}
	model := opts.Model()
	var albedos mat.Dense
	albedos.Apply(func(_, _ int, r float64) float64 { return model.Albedo(r) }, endmembers)
	linear, err := fcls.New(&albedos)
	if err != nil {
		return nil, err
	}
	m := &Unmixer{scattering: simd.NewScattering(model.Sun, model.View), albedos: simd.NewMatrix(&albedos), linear: linear}
	for _, albedo := range albedos.RawMatrix().Data {
		m.byBand = append(m.byBand, float32(albedo))
	}
	return m, nil
}
