package online

import (
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/internal/pixel/stage"
)

// A Diagnostic is one of the planes that follow the abundances in a Result.
type Diagnostic int

// The first diagnostics, in the order of [Model.Diagnostics]. Later ones have only
// a name, for [Result.Plane].
const (
	U              Diagnostic = iota // the weight of MKL's linear part, or 0 where it has none and FCLS stands in; 1 for any other fit
	Statistic                        // the detector's; low means nonlinear
	Nonlinear                        // 1 where Statistic is below the threshold, else 0
	NonlinearShare                   // the share of the pixel's energy that only nonlinearity explains
	ResidualAngle                    // between the pixel and its reconstruction, in radians
	Novelty                          // how poorly the endmembers explain the pixel; ordinary ground reaches about 1
	B                                // the polynomial model's coefficient; 0 for any other fit
	Choice                           // the heaviest fit: 0 linear, 1 polynomial, 2 MKL, 3 scaled, 4 Hapke
)

// A Result is what became of one line.
type Result struct {
	Line         int
	ModelVersion int
	Time         time.Time   // zero if the camera gave none
	Nav          *ingest.Nav // nil if the camera gave none
	Samples      int
	Classes      int

	// Values holds planes of Samples values: one per class, then the
	// diagnostics, then one per target, then one more per class if Settings.StandardErrors is on.
	// A masked pixel is NaN in all of them.
	Values []float32

	// Colour holds planes of red, green and blue, each 255 times the square
	// root of reflectance in one of the model's ColourBands.
	Colour []byte

	// Layout is opaque: it is how the methods find a plane by its name.
	Layout *planes.Layout

	// Features is opaque, and nil outside Swath's own pipeline.
	Features *stage.Features
}

// Abundance returns the fractions of one class. The slice points into Values.
func (r *Result) Abundance(class int) []float32 {
	return r.Values[class*r.Samples:][:r.Samples]
}

// Plane returns the diagnostic that has a name among [Model.Diagnostics], or nil
// if the result has none. The slice points into Values.
func (r *Result) Plane(name string) []float32 {
	index := r.Layout.Index(name)
	if index < 0 || (r.Classes+index+1)*r.Samples > len(r.Values) {
		return nil
	}
	return r.Abundance(r.Classes + index)
}

// Diagnostic returns one diagnostic. The slice points into Values, unless the
// method has no such plane. It is then a new slice, in which B is 0 and Choice
// is the method's own fit.
func (r *Result) Diagnostic(d Diagnostic) []float32 {
	name := planes.Numbered[d]
	if plane := r.Plane(name); plane != nil {
		return plane
	}
	filled := slices.Repeat([]float32{r.Layout.Absent(name)}, r.Samples)
	for sample, flag := range r.Plane(planes.Nonlinear) {
		if math.IsNaN(float64(flag)) {
			filled[sample] = nan
		}
	}
	return filled
}

// StandardError returns the standard errors of one class's fractions, which the
// result holds only if Settings.StandardErrors was on. The slice points into Values.
func (r *Result) StandardError(class int) []float32 {
	return r.Values[len(r.Values)-(r.Classes-class)*r.Samples:][:r.Samples]
}

// Counts returns how many pixels are masked and how many flagged as nonlinear.
func (r *Result) Counts() (masked, nonlinear int) {
	flags := r.Plane(planes.Nonlinear)
	for ; len(flags) >= simd.Width; flags = flags[simd.Width:] {
		row := (*simd.Row)(flags)
		masked += bits.OnesCount64(^simd.Less(belowFlags, row))
		nonlinear += bits.OnesCount64(simd.Less(betweenFlags, row))
	}
	for _, flag := range flags {
		if flag != flag {
			masked++
		} else if flag == 1 {
			nonlinear++
		}
	}
	return masked, nonlinear
}

// A flag is 0, 1, or NaN, which is above neither of these.
var belowFlags, betweenFlags = lanes.Constant(-1), lanes.Constant(0.5)

var nan = float32(math.NaN())
