package daemon

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// garbageRoom is how much garbage may gather between collections. Every line leaves
	// its size in garbage, and several times that in the embedded broker. With 600 x 425
	// lines, this room saves a tenth of the daemon's time over Go's default.
	garbageRoom = 224 << 20

	// The room stays between these percentages of the live heap. The least is Go's default,
	// so a heap that is already large grows no further than it would have.
	leastGCPercent, mostGCPercent = 100, 250
)

// paceCollector keeps the garbage collector at garbageRoom until ctx ends.
// It leaves a GOGC of the user's alone, and GOMEMLIMIT holds either way.
func paceCollector(ctx context.Context) {
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	current := leastGCPercent
	defer debug.SetGCPercent(debug.SetGCPercent(current))
	for {
		metrics.Read(live)
		if percent := gcPercent(live[0].Value.Uint64()); percent != current {
			debug.SetGCPercent(percent)
			current = percent
		}
		select {
		case <-nextCollection():
		case <-ctx.Done():
			return
		}
	}
}

// nextCollection returns a channel that the next garbage collection closes.
func nextCollection() <-chan struct{} {
	collected := make(chan struct{})
	runtime.AddCleanup(new(*byte), func(c chan struct{}) { close(c) }, collected)
	return collected
}

func gcPercent(liveBytes uint64) int {
	return int(min(max(100*garbageRoom/max(liveBytes, 1), leastGCPercent), mostGCPercent))
}
