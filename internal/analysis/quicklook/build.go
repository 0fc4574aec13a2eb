package quicklook

import (
	"math"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/online"
)

// The bits of three float32 values. The tiny one is coded as 0, but is not subnormal, which would be slow.
const tinyBits, oneBits, infinityBits = 0x10000000, 0x3f800000, 0x7f800000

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
	m.addNonlinearity(result, m.Nonlinearity[first:][:m.Width])
	flags, known := result.Plane(planes.Nonlinear), m.Known[first:][:m.Width]
	var room [simd.Width]choice
	choices := room[:0]
	for column := range known {
		for sample := column * m.Step; known[column] == 0 && sample < min((column+1)*m.Step, len(flags)); sample++ {
			if flags[sample] >= 0 { // a masked pixel is NaN
				known[column] = 1
				choices = append(choices, choice{first + column, sample})
			}
		}
		if len(choices) == len(room) || column == len(known)-1 {
			m.set(choices, result)
			choices = choices[:0]
		}
	}
}

// addNonlinearity enters a result in a row of cells. Shares are compared by their
// bits, which takes no branch, and only a cell's strongest is coded.
func (m *Map) addNonlinearity(result *online.Result, cells []byte) {
	flags, shares := result.Plane(planes.Nonlinear), result.Plane(planes.NonlinearShare)
	if len(shares) < len(flags) { // the layout has no such plane
		return
	}
	for column, sample := 0, 0; sample < len(flags); column++ {
		var strongest uint32 // 0 unless a pixel is flagged
		for end := min(sample+m.Step, len(flags)); sample < end; sample++ {
			bits := math.Float32bits(shares[sample])
			if bits-1 >= infinityBits { // 0, negative, or NaN
				bits = 1
			}
			if math.Float32bits(flags[sample]) != oneBits {
				bits = 0
			}
			strongest = max(strongest, bits)
		}
		share := math.Float32frombits(max(strongest, tinyBits))
		strength := uint32(code(float32(math.Sqrt(float64(share * (1 / FullShare))))))
		cells[column] = byte(max(uint32(cells[column]), strength, min(strongest, 1)))
	}
}

// A choice is the sample that a cell shows.
type choice struct{ cell, sample int }

func (m *Map) set(choices []choice, result *online.Result) {
	for class, plane := range m.Abundances[:result.Classes] {
		fractions := result.Abundance(class)
		for _, c := range choices {
			plane[c.cell] = code(fractions[c.sample])
		}
	}
	if len(result.Colour) == 0 {
		return
	}
	for channel, plane := range &m.Colour {
		colour := result.Colour[channel*result.Samples:]
		for _, c := range choices {
			plane[c.cell] = colour[c.sample]
		}
	}
}

// code maps 0 to 1 onto a byte, and NaN to 0. It compares bits, which takes no
// branch: a processor cannot guess which fractions are 0.
func code(value float32) byte {
	bits := math.Float32bits(value)
	if bits > infinityBits { // negative, or NaN
		bits = 0
	}
	return byte(int32(255*math.Float32frombits(min(bits, oneBits)) + 0.5))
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
