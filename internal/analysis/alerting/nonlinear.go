package alerting

import (
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/online"
	"github.com/swath/swath/online/alert"
)

// scanNonlinear adds the runs of pixels whose share is above a level, and that are nonlinear both against the
// noise and against the flight's own variation. A flight that began without the second test has only the first.
func (m *Marks) scanNonlinear(result *online.Result, level float32) {
	about := subject{Kind: alert.KindNonlinear}
	shares, flags, scores := result.Plane(planes.NonlinearShare), result.Plane(planes.Nonlinear), result.Plane(planes.NonlinearScore)
	if scores == nil {
		m.scan(result, about, shares, level, flags)
		return
	}
	first := len(m.Runs)
	for sample := range simd.Above(scores, 1) { // the test that fewest pass
		if flags[sample] == 1 && shares[sample] > level {
			m.extend(first, sample, shares[sample])
		}
	}
	m.describe(first, result, about, level)
}
