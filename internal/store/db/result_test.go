package db

import (
	"reflect"
	"testing"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/online"
)

func TestAResultKeepsWhichHeightsItHas(t *testing.T) {
	for _, nav := range []ingest.Nav{{Lat: 1, AGL: 120}, {Lat: 1, AGL: 120, Alt: 530.25, HasAlt: true}, {Lat: 1, NoAGL: true, HasAlt: true}} {
		want := &online.Result{Line: 3, Samples: 1, Classes: 1, Nav: &nav, Values: []float32{0.5, 2}, Colour: []byte{1, 2, 3}}
		record := encodeResult(want, 0)
		if got, err := decodeResult(3, record); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%+v comes back as %+v, %v", nav, got, err)
		}
	}
}
