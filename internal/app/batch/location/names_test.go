package location

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/swath/swath/ingest"
)

func namesOf(paths []Location) map[Location]string {
	flights := make([]Flight, len(paths))
	for i, at := range paths {
		flights[i].At = at
	}
	giveNames(flights)
	names := map[Location]string{}
	for _, flight := range flights {
		names[flight.At] = flight.Name
	}
	return names
}

func TestNames(t *testing.T) {
	want := map[Location]string{
		"/s/deep/down/alone.hdr": "alone",
		"/s/may/a.hdr":           "may_a", "/s/june/A.tif": "june_A", "/s/a.hdr": "a",
		"/s/1/capture/b.hdr": "1_capture_b", "/s/2/capture/b.hdr": "2_capture_b", "/s/2/spare/b.hdr": "spare_b",
		"/s/c.1.hdr": "c_1", "/s/c.2.hdr": "c_2",
		"/s/d.hdr": "d_hdr", "/s/d.tif": "d_tif",
		"s3://survey/x/e.hdr": "x_e", "/s/y/e.hdr": "y_e",
	}
	paths := slices.Sorted(maps.Keys(want))
	for range 2 {
		if got := namesOf(paths); !maps.Equal(got, want) {
			t.Errorf("got  %v\nwant %v", got, want)
		}
		slices.Reverse(paths)
	}
}

func TestAwkwardNamesAreUniqueAndSafe(t *testing.T) {
	long := Location(strings.Repeat("x", 200))
	paths := []Location{"/s/東.hdr", "/s/西.hdr", "/s/a b.hdr", "/s/a_b.hdr", "/s/a/b.hdr", "/s/c/b.hdr", "/s/A_B.hdr", "/s/" + long + "1.hdr", "/s/" + long + "2.hdr", "/s/..hdr"}
	taken := map[string]bool{}
	for at, name := range namesOf(paths) {
		if taken[strings.ToLower(name)] || ingest.CheckID(name) != nil {
			t.Errorf("%s is named %q", at, name)
		}
		taken[strings.ToLower(name)] = true
	}
}

func TestReferenceNames(t *testing.T) {
	for name, want := range map[string]bool{
		"dark.hdr": true, "darkReference.hdr": true, "WHITEDARKREF_plot7.hdr": true, "line3_white_2.bil.hdr": true, "dark_10ms.hdr": true, "Dark Current.hdr": true,
		"white_sands.hdr": false, "dark-forest-2.hdr": false, "whitehorse.hdr": false, "bobwhite.hdr": false, "white_refl.hdr": false,
	} {
		if isReferenceName(name) != want {
			t.Errorf("%s is a reference: %v", name, !want)
		}
	}
}
