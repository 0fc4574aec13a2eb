package quicklook

import (
	"math"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/online"
)

// NewMap returns a map with no results yet, of count lines from one on.
func NewMap(samples, classes, from, count, step int) *Map {
	step = max(step, 1)
	m := &Map{From: from, Step: step, Width: cells(samples, step), Height: cells(count, step), Abundances: make([][]byte, classes)}
	for _, plane := range m.Planes() {
		*plane = make([]byte, m.Width*m.Height)
	}
	return m
}

// Widen appends planes of 0 until the map has so many classes.
func (m *Map) Widen(classes int) {
	for len(m.Abundances) < classes {
		m.Abundances = append(m.Abundances, make([]byte, m.Width*m.Height))
	}
}

func cells(pixels, step int) int { return (pixels + step - 1) / step }

// Planes points to every plane: Known, Nonlinearity, the colours, the abundances, then the scores.
func (m *Map) Planes() []*[]byte {
	planes := []*[]byte{&m.Known, &m.Nonlinearity, &m.Colour[0], &m.Colour[1], &m.Colour[2]}
	for class := range m.Abundances {
		planes = append(planes, &m.Abundances[class])
	}
	for i := range m.Scores {
		planes = append(planes, &m.Scores[i].Cells)
	}
	return planes
}

// Cell returns the index in each plane of a pixel's cell, if the map has a result there.
func (m *Map) Cell(line, sample int) (cell int, known bool) {
	row, column := (line-m.From)/m.Step, sample/m.Step
	if line < m.From || sample < 0 || row >= m.Height || column >= m.Width {
		return 0, false
	}
	cell = row*m.Width + column
	return cell, m.Known[cell] != 0
}

// Add enters a line, in any order; one outside the map is ignored. A cell shows
// the colour and fractions of the first unmasked pixel that it is given, but the
// nonlinearity and scores of its strongest, so that no small patch is lost at a coarse step.
func (m *Map) Add(result *online.Result) {
	row := (result.Line - m.From) / m.Step
	if result.Line < m.From || row >= m.Height || cells(result.Samples, m.Step) != m.Width {
		return
	}
	m.Widen(result.Classes)
	first := row * m.Width
	m.addScores(result, first)
	flags, shares := result.Plane(planes.Nonlinear), result.Plane(planes.NonlinearShare)
	for sample := range simd.Above(flags, 0) {
		cell := &m.Nonlinearity[first+sample/m.Step]
		*cell = max(*cell, 1, code(float32(math.Sqrt(float64(shares[sample])/FullShare))))
	}
	for column, known := range m.Known[first:][:m.Width] {
		if known != 0 {
			continue
		}
		for sample := column * m.Step; sample < min((column+1)*m.Step, result.Samples); sample++ {
			if flags[sample] >= 0 { // a masked pixel is NaN
				m.set(first+column, result, sample)
				break
			}
		}
	}
}

func (m *Map) set(cell int, result *online.Result, sample int) {
	m.Known[cell] = 1
	for class, plane := range m.Abundances[:result.Classes] {
		plane[cell] = code(result.Values[class*result.Samples+sample])
	}
	if len(result.Colour) > 0 {
		for channel, plane := range &m.Colour {
			plane[cell] = result.Colour[channel*result.Samples+sample]
		}
	}
}

// code maps 0 to 1 onto a byte, and NaN to 0.
func code(value float32) byte {
	switch {
	case value >= 1:
		return 255
	case value > 0:
		return byte(255*value + 0.5)
	}
	return 0
}

// SetFractions enters one pixel of a map that has only abundances, unless its cell is known already.
func (m *Map) SetFractions(line, sample int, fractions []float64) {
	cell := (line-m.From)/m.Step*m.Width + sample/m.Step
	if m.Known[cell] != 0 {
		return
	}
	m.Known[cell] = 1
	for class, plane := range m.Abundances {
		plane[cell] = code(float32(fractions[class]))
	}
}
