package pipeline

import (
	"log/slog"
	"testing"
)

func TestACameraCannotBeginFlightsWithoutEnd(t *testing.T) {
	p, restless := &Pipeline{Options: Options{Live: true, Log: slog.New(slog.DiscardHandler)}}, &sensor{}
	begun := 0
	for range 10 * flightBurst {
		if p.mayBegin(restless) {
			begun++
		}
	}
	if begun < flightBurst || begun > 2*flightBurst {
		t.Errorf("%d flights began, want about %d", begun, flightBurst)
	}
	if !p.mayBegin(&sensor{}) {
		t.Error("another sensor was refused")
	}
}
