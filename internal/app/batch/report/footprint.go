package report

import (
	"math"
	"slices"

	"github.com/swath/swath/internal/geo"
)

// A line is longitudes and latitudes, as GeoJSON has them.
type line = [][2]float64

// corner rounds a place to about a centimetre, with its longitude within 180 degrees of near.
func corner(p geo.Point, near float64) [2]float64 {
	lon := near + math.Remainder(p.Lon-near, 360)
	return [2]float64{math.Round(lon*1e7) / 1e7, math.Round(p.Lat*1e7) / 1e7}
}

// footprint returns the polygons of the ground that the sections cover, or nil.
// It follows the two edges of the swath. Where they cross, as in a tight turn, or
// pass the antimeridian, it is their convex hull, so that it is always valid.
func footprint(sections []geo.Section) (polygons [][]line) {
	var left, right line
	var vertices []geo.Vertex
	near := 0.0
	for _, section := range sections {
		var across line
		for _, p := range section.Across {
			if p.Known() {
				at := corner(p, near)
				near = at[0]
				across = append(across, at)
				vertices = append(vertices, geo.Vertex{Lon: at[0], Lat: at[1]})
			}
		}
		if len(across) > 1 {
			left = append(left, across[0])
			right = append(right, across[len(across)-1])
		}
	}
	if len(left) == 0 {
		return nil
	}
	slices.Reverse(right)
	ring := slices.Compact(slices.Concat(left, right, left[:1]))
	onOneSide := !slices.ContainsFunc(ring, func(at [2]float64) bool { return math.Abs(at[0]) > 180 })
	if area := signedArea(ring); area != 0 && onOneSide && !touchesItself(ring) {
		if area < 0 {
			slices.Reverse(ring)
		}
		return [][]line{{ring}}
	}
	const metres = 0.01
	if ring = geo.Ring(geo.Hull(vertices, 2*footprintLines), metres); ring == nil {
		return nil
	}
	for _, part := range geo.SplitRing(ring) {
		polygons = append(polygons, []line{part})
	}
	return polygons
}

// turn is positive if c lies to the left of the way from a to b.
func turn(a, b, c [2]float64) float64 {
	return float64((b[0]-a[0])*(c[1]-a[1])) - float64((b[1]-a[1])*(c[0]-a[0])) // unfused, as on every processor
}

func signedArea(ring line) (area float64) {
	for i := 2; i < len(ring); i++ {
		area += turn(ring[0], ring[i-1], ring[i])
	}
	return area
}

// touchesItself reports whether two sides of a closed ring that are not neighbours meet.
func touchesItself(ring line) bool {
	sides := len(ring) - 1
	for i := range sides {
		for j := i + 2; j < sides; j++ {
			if j-i < sides-1 && meet(ring[i], ring[i+1], ring[j], ring[j+1]) {
				return true
			}
		}
	}
	return false
}

func meet(a, b, c, d [2]float64) bool {
	for axis := range 2 {
		if max(a[axis], b[axis]) < min(c[axis], d[axis]) || max(c[axis], d[axis]) < min(a[axis], b[axis]) {
			return false
		}
	}
	return turn(a, b, c)*turn(a, b, d) <= 0 && turn(c, d, a)*turn(c, d, b) <= 0
}

// track returns the aircraft's path, broken at the antimeridian, or nil.
func track(sections []geo.Section) (parts []line) {
	for _, section := range sections {
		if !section.Aircraft.Known() {
			continue
		}
		at := corner(section.Aircraft, 0)
		if last := len(parts) - 1; last < 0 || math.Abs(at[0]-parts[last][len(parts[last])-1][0]) > 180 {
			parts = append(parts, nil)
		}
		parts[len(parts)-1] = append(parts[len(parts)-1], at)
	}
	for i := range parts {
		parts[i] = slices.Compact(parts[i])
	}
	return slices.DeleteFunc(parts, func(part line) bool { return len(part) < 2 })
}
