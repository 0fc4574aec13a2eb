package background

import (
	"reflect"
	"testing"

	"github.com/swath/swath/internal/base/floatbytes"
)

func TestTheRingIsRestoredFromRunsAndSinglePixels(t *testing.T) {
	newFollower := func() *Follower { return &Follower{learnt: &Learnt{Noise: []float64{1, 1}}} }
	f, records := newFollower(), map[string][]byte{}
	keep := func() { f.keep([]float32{float32(f.Written), -1}) }
	for slot := range 21 {
		keep()
		records[pixelKey(slot)] = floatbytes.View([]float32{float32(slot), -1})
	}
	f.savedWritten = f.Written
	for _, count := range []int{0, 1, 2, runPixels, 1000, ringPixels - 1030, 3, ringPixels + 5, ringPixels - 1} {
		for range count {
			keep()
		}
		if err := f.Save(func(key string, value []byte) { records[key] = value }); err != nil {
			t.Fatal(err)
		}
		restored := newFollower()
		if err := restored.Restore(records); err != nil || !reflect.DeepEqual(restored.ring, f.ring) || restored.Written != f.Written {
			t.Fatalf("after %d pixels, another ring of %d was restored: %v", f.Written, len(restored.ring), err)
		}
	}
}
