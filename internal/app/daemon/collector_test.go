package daemon

import "testing"

func TestOnlyASmallHeapGetsMoreRoomForGarbage(t *testing.T) {
	for live, want := range map[uint64]int{0: 250, 10 << 20: 250, 112 << 20: 200, 224 << 20: 100, 4 << 30: 100} {
		if got := gcPercent(live); got != want {
			t.Errorf("with %d MiB live, GOGC is %d, want %d", live>>20, got, want)
		}
	}
}
