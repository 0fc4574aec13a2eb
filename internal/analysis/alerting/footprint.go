package alerting

import (
	"cmp"
	"math"
	"slices"

	"github.com/swath/swath/internal/geo"
	"github.com/swath/swath/online/alert"
)

const (
	// An alert's outline has at most sentCorners, which enclose a disc with 5% to spare.
	sentCorners = 8

	// An open patch is stored with each commit. Once it has mostCorners, they are cut to keptCorners.
	mostCorners, keptCorners = 32, 16

	// A run is placed at every stretch of so many samples, to follow the terrain.
	stretch = 16

	// Nearer the poles than highestLat, a ring of longitudes and latitudes is no outline.
	highestLat = 89.9
)

// A footprint is the ground that a patch covers.
type footprint struct {
	Corners []geo.Vertex `json:"corners,omitempty"`

	// The square metres of the Stepped pixels, whose length is known, by the way
	// that the line moved. The larger counts, since a line that swings back sees the same ground.
	Forwards  float64 `json:"forwards,omitempty"`
	Backwards float64 `json:"backwards,omitempty"`
	Stepped   int     `json:"stepped,omitempty"`

	// Squares is the square metres of all Placed pixels, were they square.
	Squares float64 `json:"squares,omitempty"`
	Placed  int     `json:"placed,omitempty"`
}

func (f *footprint) join(other footprint) {
	f.Placed += other.Placed
	f.Stepped += other.Stepped
	f.Forwards += other.Forwards
	f.Backwards += other.Backwards
	f.Squares += other.Squares
	if f.Corners = append(f.Corners, other.Corners...); len(f.Corners) > mostCorners {
		f.Corners = geo.Hull(f.Corners, keptCorners)
	}
}

// footprints returns that of each run of a line. A pixel is as long as the step
// from the line before. Without that line, it is square.
func footprints(locator geo.Locator, runs []run, line geo.Line, before geo.Line) []footprint {
	prints := make([]footprint, len(runs))
	if locator == nil {
		return prints
	}
	earlier := make([]geo.Vertex, 0, 2*len(runs))
	for i := range runs { // a locator is fastest line by line
		earlier = across(earlier, locator, before, runs[i].Samples)
	}
	now := make([]geo.Vertex, 0, 4)
	for i := range runs {
		now = across(now[:0], locator, line, runs[i].Samples)
		for k := 1; k < len(now); k++ {
			prints[i].join(quadrangle(now[k-1], now[k], earlier[k-1], earlier[k]))
		}
		earlier = earlier[len(now):]
	}
	return prints
}

// across places a run from its left edge to its right, and appends the vertices.
func across(vertices []geo.Vertex, locator geo.Locator, line geo.Line, samples [2]int) []geo.Vertex {
	end := samples[1] + 1
	for next := samples[0]; next < end+stretch; next += stretch {
		sample := min(next, end)
		point := locator.Locate(line, float64(sample))
		vertices = append(vertices, geo.Vertex{Lon: point.Lon, Lat: point.Lat, Line: float32(line.Number), Sample: float32(sample)})
	}
	return vertices
}

// quadrangle returns the footprint of a piece of a line, given the same piece of the line before.
func quadrangle(left, right, leftBefore, rightBefore geo.Vertex) footprint {
	if !(math.Abs(left.Lat) < highestLat && math.Abs(right.Lat) < highestLat) {
		return footprint{}
	}
	pixels := float64(right.Sample - left.Sample)
	north, east := geo.MetresPerDegree(left.Lat)
	pixel := left.Towards(right, 1/pixels)
	pixelNorth, pixelEast := (pixel.Lat-left.Lat)*north, (pixel.Lon-left.Lon)*east
	f := footprint{Placed: int(pixels), Squares: pixels * (pixelNorth*pixelNorth + pixelEast*pixelEast)}

	unknown := math.IsNaN(leftBefore.Lat + rightBefore.Lat)
	still := leftBefore.Lat == left.Lat && leftBefore.Lon == left.Lon
	if unknown || still {
		leftBefore.Lat, leftBefore.Lon = left.Lat-pixelEast/north, left.Lon+pixelNorth/east
		rightBefore.Lat, rightBefore.Lon = right.Lat-pixelEast/north, right.Lon+pixelNorth/east
	}
	f.Corners = []geo.Vertex{
		left.Towards(leftBefore, 0.5), right.Towards(rightBefore, 0.5),
		right.Towards(rightBefore, -0.5), left.Towards(leftBefore, -0.5),
	}
	if !unknown {
		f.Stepped = f.Placed
	}
	if !unknown && !still {
		area := geo.Area(f.Corners)
		f.Forwards = max(area, 0)
		f.Backwards = max(-area, 0)
	}
	return f
}

// describe gives an alert its outline and area. Pixels that could not be measured count as the others do.
func (f *footprint) describe(a *alert.Alert) {
	pixelArea := cmp.Or(max(f.Forwards, f.Backwards)/float64(max(f.Stepped, 1)), f.Squares/float64(max(f.Placed, 1)))
	SetOutline(a, slices.Clone(f.Corners), pixelArea*float64(a.Pixels))
}

// SetOutline gives an alert an area, and the outline around some corners. Without both it gets neither.
func SetOutline(a *alert.Alert, corners []geo.Vertex, area float64) {
	const pixelParts = 20 // a corner is held to one of them
	a.Outline, a.Corners, a.Area = nil, nil, 0
	if !(area > 0) {
		return
	}
	hull := geo.Hull(corners, sentCorners)
	if a.Outline = geo.Ring(hull, math.Sqrt(area/float64(a.Pixels))/pixelParts); a.Outline == nil {
		return
	}
	a.Area = round(min(area, geo.Area(hull)), 3)
	for _, corner := range hull {
		a.Corners = append(a.Corners, [2]float32{corner.Line, corner.Sample})
	}
}

// PositionOf returns a point as an alert gives it, or nil for [geo.Nowhere].
func PositionOf(point geo.Point) *alert.Position {
	if !point.Known() {
		return nil
	}
	const steps = 1e8 // in a degree; each is about a millimetre
	return &alert.Position{Lat: math.Round(point.Lat*steps) / steps, Lon: math.Round(point.Lon*steps) / steps}
}
