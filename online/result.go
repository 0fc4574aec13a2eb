package online

import (
	"math"
	"time"

	"github.com/swath/swath/ingest"
)

// A Diagnostic is one of the planes that follow the abundances in a Result.
type Diagnostic int

// The diagnostics, in the order of [Model.Diagnostics].
const (
	U              Diagnostic = iota // the weight of MKL's linear part; 1 for any other fit
	Statistic                        // the detector's; low means nonlinear
	Nonlinear                        // 1 where Statistic is below the threshold, else 0
	NonlinearShare                   // the share of the pixel's energy that only nonlinearity explains
	ResidualAngle                    // between the pixel and its reconstruction, in radians
	Novelty                          // how poorly the endmembers explain the pixel; ordinary ground reaches about 1
	B                                // the polynomial model's coefficient; only under MethodPPNMM and MethodAuto
	Choice                           // 0 for linear, 1 for polynomial, 2 for MKL; only under MethodAuto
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
	// diagnostics, then one more per class if Settings.StandardErrors is on.
	// A masked pixel is NaN in all of them.
	Values []float32

	// Colour holds planes of red, green and blue, each 255 times the square
	// root of reflectance in one of the model's ColourBands.
	Colour []byte
}

// Abundance returns the fractions of one class. The slice points into Values.
func (r *Result) Abundance(class int) []float32 {
	return r.Values[class*r.Samples:][:r.Samples]
}

// Diagnostic returns one diagnostic. The slice points into Values.
func (r *Result) Diagnostic(d Diagnostic) []float32 { return r.Abundance(r.Classes + int(d)) }

// StandardError returns the standard errors of one class's fractions, which the
// result holds only if Settings.StandardErrors was on. The slice points into Values.
func (r *Result) StandardError(class int) []float32 {
	return r.Values[len(r.Values)-(r.Classes-class)*r.Samples:][:r.Samples]
}

// Counts returns how many pixels are masked and how many flagged as nonlinear.
func (r *Result) Counts() (masked, nonlinear int) {
	var maskedBits, oneBits = math.Float32bits(nan), math.Float32bits(1)
	for _, flag := range r.Diagnostic(Nonlinear) {
		bits := math.Float32bits(flag)
		if bits == maskedBits {
			masked++
		}
		if bits == oneBits {
			nonlinear++
		}
	}
	return masked, nonlinear
}

var nan = float32(math.NaN())
