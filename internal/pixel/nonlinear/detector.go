package nonlinear

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/internal/pixel/subspace"
)

// A Detector holds the tables for one endmember set. It never changes, and is
// safe for concurrent use.
//
// The tables share one orthonormal basis. Its first vectors span the endmembers;
// then come those that each length scale adds, from the longest to the shortest.
// A pixel is projected once, and each scale reads a prefix of the coordinates.
type Detector struct {
	endmembers   *mat.Dense
	bands        int
	linear, rank int // vectors that span the endmembers, and all vectors

	basis  *subspace.Basis
	scales []scale // longest first
}

// New builds the tables for endmembers, which has a row for each band and a
// column for each endmember. The matrix is copied.
func New(endmembers mat.Matrix) (*Detector, error) {
	if err := check(endmembers); err != nil {
		return nil, err
	}
	m := mat.DenseCopyOf(endmembers)
	bands, count := m.Dims()
	span := &basis{bands: bands}
	for j := range count {
		span.add(mat.Col(nil, j, m))
	}
	d := &Detector{endmembers: m, bands: bands, linear: span.size()}
	if d.linear == 0 {
		return nil, errors.New("the endmembers are all zero; check the library and its scale")
	}
	var err error
	if d.scales, err = newScales(m, span); err != nil {
		return nil, err
	}
	d.rank = span.size()
	d.basis = subspace.NewBasis(span.vectors(0, d.rank), d.linear)
	return d, nil
}

func check(endmembers mat.Matrix) error {
	bands, count := endmembers.Dims()
	if count == 0 {
		return errors.New("the nonlinearity test needs at least one endmember; check the library")
	}
	if bands < count+2 {
		return fmt.Errorf("the nonlinearity test needs at least %d bands for %d endmembers, and has %d; decimate less or use fewer endmembers", count+2, count, bands)
	}
	for i := range bands {
		for j := range count {
			if v := endmembers.At(i, j); math.IsNaN(v) || math.Abs(v) > math.MaxFloat32 {
				return fmt.Errorf("endmember %d is %v in band %d; correct the library or mark the band as bad", j+1, v, i+1)
			}
		}
	}
	return nil
}

// diameter returns the largest distance between two rows of m. If all rows are
// equal every length scale gives the same kernel, and 1 will do.
func diameter(m *mat.Dense) float64 {
	bands, _ := m.Dims()
	largest := 0.0
	for i := range bands {
		for j := range i {
			largest = max(largest, squaredDistance(m.RawRowView(i), m.RawRowView(j)))
		}
	}
	if largest == 0 {
		return 1
	}
	return math.Sqrt(largest)
}

func squaredDistance(a, b []float64) float64 {
	sum := 0.0
	for i, v := range a {
		sum += (v - b[i]) * (v - b[i])
	}
	return sum
}

// work returns the most multiply-adds that one pixel takes.
func (d *Detector) work() int {
	total := d.bands * (d.rank + d.linear)
	for _, s := range d.scales {
		total += s.rank * (s.rank + len(s.grid.Ratios()))
	}
	return total
}
