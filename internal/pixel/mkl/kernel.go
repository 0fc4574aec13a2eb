package mkl

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// Options are the method's settings. The zero value gives the defaults.
type Options struct {
	// Kernel is "gaussian", the default, or "polynomial" (of degree two).
	Kernel string
	// Width is the Gaussian kernel's standard deviation. Zero means 2.
	Width float64
	// Mu trades fit for smoothness, and should grow with the noise. Zero means 0.01.
	Mu float64
}

const (
	gaussian   = "gaussian"
	polynomial = "polynomial"

	defaultWidth = 2
	defaultMu    = 0.01
)

// resolved checks the options and fills in the defaults.
func (o Options) resolved() (Options, error) {
	o = Options{Kernel: cmp.Or(o.Kernel, gaussian), Width: cmp.Or(o.Width, defaultWidth), Mu: cmp.Or(o.Mu, defaultMu)}
	switch {
	case o.Kernel != gaussian && o.Kernel != polynomial:
		return o, fmt.Errorf("unknown MKL kernel %q; choose %s or %s", o.Kernel, gaussian, polynomial)
	case !(o.Width > 0) || math.IsInf(o.Width, 0):
		return o, fmt.Errorf("the MKL kernel width is %g; give a positive number, such as 2", o.Width)
	case !(o.Mu > 0) || math.IsInf(o.Mu, 0):
		return o, fmt.Errorf("the MKL setting mu is %g; give a positive number, such as 0.01", o.Mu)
	}
	return o, nil
}

// kernel compares two rows of the endmember matrix.
func (o Options) kernel(a, b []float64) float64 {
	if o.Kernel == gaussian {
		distance := floats.Distance(a, b, 2) / o.Width
		return math.Exp(-distance * distance / 2)
	}
	// Centred on a reflectance of one half, as in Chen, Richard and Honeine (2013).
	product := 0.0
	for i := range a {
		product += (a[i] - 0.5) * (b[i] - 0.5)
	}
	base := 1 + product/float64(len(a)*len(a))
	return base * base
}
