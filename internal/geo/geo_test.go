package geo

import (
	"math"
	"testing"

	"github.com/swath/swath/ingest"
)

// The camera has 90 degrees across 1001 samples and flies at 100 m. In level
// flight a pixel is then 0.2 m wide, sample 500 is straight below, sample 750
// is 49.95 m to the right and sample 1000 is 99.9 m.
const (
	fov, samples, height = 90, 1001, 100
	pixel                = 0.2
)

func TestWorkedCases(t *testing.T) {
	// The lengths of a degree, in metres, are those tabulated for WGS 84.
	places := []struct{ lat, lon, perLat, perLon float64 }{
		{0, 0, 110574, 111320},
		{45, 8.5, 111132, 78847},
		{-30, -70, 110852, 96486},
		{60, -150, 111412, 55800},
		{-75, 123, 111618, 28902},
	}
	for _, c := range []struct {
		why                  string
		heading, roll, pitch float64
		sample               int
		north, east          float64
	}{
		{"straight below", 77, 0, 0, 500, 0, 0},
		{"flying north, right is east", 0, 0, 0, 1000, 0, 99.9},
		{"flying east, right is south", 90, 0, 0, 1000, -99.9, 0},
		{"flying south, left is east", 180, 0, 0, 0, 0, 99.9},
		{"flying west, right is north", 270, 0, 0, 750, 49.95, 0},
		{"99.9 m on the bearing 120", 30, 0, 0, 1000, -49.95, 86.52},
		{"right wing down turns the belly left, by 100 tan 10", 0, 10, 0, 500, 0, -17.63},
		{"100 tan(26.54 + 20) to the right", 90, -20, 0, 750, -105.53, 0},
		{"100 tan(44.97 + 5) = 119.05 on the bearing 225", -45, 5, 0, 0, -84.18, -84.18},
		{"nose up looks ahead, by 100 tan 15 = 26.79", 225, 0, 15, 500, -18.95, -18.95},
		{"100 tan 30 behind, and 49.95 / cos 30 to the right", 0, 0, -30, 750, -57.74, 57.68},
		{"100 tan 45 ahead, and 100 tan 30 / cos 45 to the left", 90, 30, 45, 500, 81.65, 100},
	} {
		for _, place := range places {
			nav := ingest.Nav{Lat: place.lat, Lon: place.lon, AGL: height, Heading: c.heading, Roll: c.roll, Pitch: c.pitch}
			lat, lon, ok := Locate(nav, fov, c.sample, samples)
			north, east := (lat-place.lat)*place.perLat, (lon-place.lon)*place.perLon
			if !ok || !(math.Hypot(north-c.north, east-c.east) < pixel/10) {
				t.Errorf("%s, from %g, %g: %.2f m north and %.2f m east, want %g and %g", c.why, place.lat, place.lon, north, east, c.north, c.east)
			}
		}
	}
}

func TestAntimeridianAndPole(t *testing.T) {
	// 99.9 m is 0.0008974 degrees along the equator, and 0.0008944 at a pole.
	for _, c := range []struct {
		nav      ingest.Nav
		lat, lon float64
	}{
		{ingest.Nav{Lon: 179.9995}, 0, -179.9996026},
		{ingest.Nav{Lon: -179.9995, Heading: 180}, 0, 179.9996026},
		{ingest.Nav{Lon: 350}, 0, -9.9991026},
		{ingest.Nav{Lat: 89.9995, Lon: 10, Heading: 270}, 89.9996056, -170},
	} {
		c.nav.AGL = height
		if lat, lon, ok := Locate(c.nav, fov, 1000, samples); !ok || !(math.Hypot(lat-c.lat, lon-c.lon) < 2e-7) {
			t.Errorf("%+v: got %.7f, %.7f, want %.7f, %.7f", c.nav, lat, lon, c.lat, c.lon)
		}
	}
}

func TestNoPositionOffTheGround(t *testing.T) {
	for why, c := range map[string]struct {
		nav ingest.Nav
		fov float64
	}{
		"no field of view":      {ingest.Nav{AGL: height}, 0},
		"above the horizon":     {ingest.Nav{AGL: height, Roll: -50}, fov},
		"past the curved Earth": {ingest.Nav{AGL: height, Roll: -44.9}, fov},
		"upside down":           {ingest.Nav{AGL: height, Roll: 180}, fov},
		"below the ground":      {ingest.Nav{AGL: -1}, fov},
	} {
		if lat, lon, ok := Locate(c.nav, c.fov, 1000, samples); ok {
			t.Errorf("%s: got %g, %g", why, lat, lon)
		}
	}
}
