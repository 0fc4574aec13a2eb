package anomaly

import "math"

// radii are those of the half rings, in pixels. The last serves large objects alone.
var radii = [...]int{3, 6, 12, largestRadius}

const (
	largestRadius = 32
	ringPoints    = 9

	// margin is how far a point can lie to either side of its pixel, rounded up to whole cache lines.
	margin = (largestRadius + ringPoints + 15) / 16 * 16
)

// A point lies so many lines behind a pixel, and so many samples to its right.
type point struct{ behind, right int }

// halfRing returns points from a pixel's right, around behind it, to its left. When
// a flight has too few earlier lines, a point moves outwards along the oldest, so
// that the first lines are compared with as many points as later ones are.
func halfRing(radius, earlierLines int) (points [ringPoints]point) {
	for i := range points {
		sin, cos := math.Sincos(math.Pi * float64(i) / (ringPoints - 1))
		points[i] = point{int(math.Round(float64(radius) * sin)), int(math.Round(float64(radius) * cos))}
		switch {
		case points[i].behind <= earlierLines:
		case points[i].right == 0 && earlierLines >= radii[1]: // it tells a road from an object
			points[i].behind = earlierLines
		default:
			side := 2*(i%2) - 1
			points[i] = point{earlierLines, side * (radius + (i+1)/2)}
		}
	}
	return points
}
