package anomaly

import (
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/stage"
)

// A Scorer scores the lines of one flight, in their order. It serves one caller at a time.
type Scorer struct {
	history
	background *Background
	rings      [len(radii)][ringPoints]point

	tile         []simd.Row             // the components of a row of pixels, and then scratch space
	least        [len(radii)][]simd.Row // the squared distances to each ring, across the line
	masked       []simd.Mask            // for each row of the line
	small, large term                   // for small and for large objects
}

// NewScorer returns a scorer for lines of so many samples, which needs a background before it scores.
func NewScorer(samples int) *Scorer {
	rows := (samples + simd.Width - 1) / simd.Width
	s := &Scorer{
		history: newHistory(samples), tile: simd.NewRows(components), masked: make([]simd.Mask, rows),
		small: newTerm(samples, clutterReach, clutterRate), large: newTerm(samples, extentReach, extentRate),
	}
	for ring := range s.least {
		s.least[ring] = simd.NewRows(rows)
	}
	return s
}

// Use says whose features the next lines will have.
func (s *Scorer) Use(background *Background) {
	if s.background != nil && background != nil && background != s.background {
		s.convert(background.conversion(s.background))
	}
	s.background = background
}

// Score sets a line's scores from its features. Without the features of a
// background it leaves them as they are. A masked pixel scores NaN.
func (s *Scorer) Score(features *stage.Features, scores []float32) {
	values := features.Planes(outputs[0], len(outputs))
	if values == nil || scores == nil {
		return
	}
	for component := range components {
		copy(s.plane(s.lines, component), values[component*s.samples:])
	}
	if s.lines <= largestRadius || s.rings[0][0] == (point{}) {
		for i, radius := range radii {
			s.rings[i] = halfRing(radius, s.lines)
		}
	}
	s.measure()
	distances := values[components*s.samples:]
	for row := range s.masked {
		s.combine(row, distances[row*simd.Width:])
	}
	for row := range s.masked {
		s.discountClutter(row)
	}
	for row := range s.masked {
		s.addNeighbours(row, scores[row*simd.Width:])
	}
	s.lines++
}

// measure finds the least distances to the rings.
func (s *Scorer) measure() {
	for row := range s.least[0] {
		for component := range s.tile {
			s.tile[component] = *s.row(s.lines, component, row*simd.Width)
		}
		s.least[0][row] = *allowances
		simd.AddEnergy(&s.least[0][row], s.tile)
	}
	for ring := 1; ring < len(s.least); ring++ {
		copy(s.least[ring], s.least[0])
	}
	for ring, least := range &s.least {
		var offsets [ringPoints]int
		for i, p := range s.rings[ring] {
			offsets[i] = s.index(s.lines-p.behind, 0, p.right)
		}
		simd.KeepNearest(least, s.values, s.index(s.lines, 0, 0), offsets[:], s.stride)
	}
}

// combine turns a row's distances into its two terms. Those of a masked pixel are 0.
func (s *Scorer) combine(row int, distances []float32) {
	distance, flight, rings := &s.tile[0], &s.tile[1], &s.tile[2]
	if copy(distance[:], distances) < simd.Width {
		copy(distance[len(distances):], nans[:])
	}
	simd.Mul(flight, distance, perComponent)
	simd.Add(flight, flight, leastSquares)
	simd.RoughLog(flight, flight)
	for _, least := range &s.least {
		simd.Add(&least[row], &least[row], leastSquares)
	}
	near, middle, far, farthest := &s.least[0][row], &s.least[1][row], &s.least[2][row], &s.least[3][row]

	small, large := s.small.row(row), s.large.row(row)
	simd.Mul(rings, near, middle)
	simd.Mul(rings, rings, far)
	simd.RoughLog(rings, rings)
	simd.Mul(small, flight, flightWeights)
	simd.Add(small, small, rings)
	simd.Mul(small, small, perWeight)

	simd.RoughLog(large, farthest)
	lower(large, flight)
	simd.Add(large, large, largeBonuses)

	s.masked[row] = 0
	if unusable := ^simd.Less(distance, mostSquares); unusable != 0 {
		huge := unusable & simd.Less(zeros, distance)
		s.masked[row] = unusable &^ huge
		simd.CopyWhere(small, zeros, unusable)
		simd.CopyWhere(large, zeros, unusable)
		simd.RoughLog(rings, mostSquares)
		simd.CopyWhere(small, rings, huge)
	}
}

// lower replaces each value by a limit, where that is less.
func lower(values, limits *simd.Row) { simd.CopyWhere(values, limits, simd.Less(limits, values)) }

// earlier returns a row of a plane of the line so far behind the current one, or zeros before the flight's first.
func (s *Scorer) earlier(behind, plane, row int) *simd.Row {
	if behind > s.lines {
		return zeros
	}
	return s.row(s.lines-behind, plane, row*simd.Width)
}

// remember sets a row of a plane of the current line.
func (s *Scorer) remember(plane, row int, values *simd.Row) {
	copy(s.plane(s.lines, plane)[row*simd.Width:], values[:])
}

// discountClutter sets each pixel's own score: the higher of its terms, less a share of the clutter.
func (s *Scorer) discountClutter(row int) {
	mean, discount, own, steep := &s.tile[0], &s.tile[1], &s.tile[2], &s.tile[3]
	s.small.runningMean(mean, s.earlier(1, clutterPlane, row), row)
	s.remember(clutterPlane, row, mean)
	simd.Mul(discount, s.earlier(clutterLag, clutterPlane, row), clutterShares)
	simd.Sub(own, s.small.row(row), discount)

	large := mean
	s.large.runningMean(large, s.earlier(1, extentPlane, row), row)
	s.remember(extentPlane, row, large)
	lower(large, s.large.row(row))
	simd.Max(discount, discount, zeros)
	simd.Sub(large, large, discount)
	simd.Sub(steep, large, largeLevels)
	simd.Mul(steep, steep, largeSlopes)
	simd.Add(steep, steep, largeLevels)
	lower(large, steep)

	simd.Max(own, own, large)
	s.remember(ownPlane, row, own)
}

// addNeighbours blends each own score with the highest beside and behind it, since an object's rim is partly ground.
func (s *Scorer) addNeighbours(row int, scores []float32) {
	blend, own := &s.tile[0], s.earlier(0, ownPlane, row)
	*blend = *lowestScores
	for _, p := range [...]point{{0, -1}, {0, 1}, {1, -1}, {1, 0}, {1, 1}} {
		if p.behind <= s.lines {
			simd.Max(blend, s.row(s.lines-p.behind, ownPlane, row*simd.Width+p.right), blend)
		}
	}
	simd.Sub(blend, blend, own)
	simd.Mul(blend, blend, neighbourShares)
	simd.Add(blend, blend, own)
	simd.CopyWhere(blend, nans, s.masked[row])
	copy(scores, blend[:])
}
