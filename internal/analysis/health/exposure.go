package health

import "math"

const (
	// exposureColumns is how many columns are compared with the line before.
	exposureColumns = 48

	// leastJump is the least factor between neighbouring lines that counts as a jump.
	leastJump = 1.45

	// deepestJump is the largest fall that is put down to the exposure. Shade is darker.
	deepestJump = 3

	// A jump changes red, green and blue alike, within colourTolerance, and at least
	// followingShare of the columns, within columnTolerance. An edge of real ground does neither.
	colourTolerance, columnTolerance, followingShare = 1.12, 1.3, 0.6

	// settlingLines is how long the background needs to follow a new exposure.
	settlingLines = 256
)

// An exposure notices when the whole line brightens or darkens at once.
type exposure struct {
	Previous []byte  `json:"previous,omitempty"` // the colour codes of the last line's columns
	Change   float64 `json:"change,omitempty"`   // the log of the light, against what the background knows
	Settling int     `json:"settling,omitempty"` // lines to go
}

// observe takes a result's colour planes, and reports whether the exposure is still unsettled.
func (e *exposure) observe(colour []byte) bool {
	samples := len(colour) / 3
	columns := min(exposureColumns, samples)
	var current [3 * exposureColumns]byte
	for column := range columns {
		sample := probe(column, columns, samples)
		for channel := range 3 {
			current[3*column+channel] = colour[channel*samples+sample]
		}
	}
	if factor := jump(e.Previous, current[:3*columns]); factor != 1 {
		e.Change += math.Log(factor)
		switch {
		case math.Abs(e.Change) < math.Log(leastJump):
			e.Change = 0
			e.Settling = 0
		case e.Change > -math.Log(deepestJump):
			e.Settling = settlingLines
		}
	}
	e.Previous = append(e.Previous[:0], current[:3*columns]...)
	if e.Settling == 0 {
		return false
	}
	if e.Settling--; e.Settling == 0 {
		e.Change = 0
	}
	return true
}

func within(a, b, factor float64) bool { return a <= b*factor && b <= a*factor }

// light undoes the square root of a colour code.
func light(code byte) float64 { return float64(code) * float64(code) }

// jump returns the factor by which the light of all columns has changed, or 1.
func jump(before, after []byte) float64 {
	if len(before) != len(after) {
		return 1
	}
	var was, is [3]float64
	for i := range before {
		if before[i] != 0 && after[i] != 0 { // neither is masked
			was[i%3] += light(before[i])
			is[i%3] += light(after[i])
		}
	}
	factor := (is[0] + is[1] + is[2]) / (was[0] + was[1] + was[2])
	if math.IsNaN(factor) || within(factor, 1, leastJump) {
		return 1
	}
	for channel := range is {
		if !within(is[channel], factor*was[channel], colourTolerance) {
			return 1
		}
	}
	following := 0
	for i := range before {
		if before[i] != 0 && within(light(after[i]), factor*light(before[i]), columnTolerance) {
			following++
		}
	}
	if following < leastProbes*3 || float64(following) < followingShare*float64(len(before)) {
		return 1
	}
	return factor
}
