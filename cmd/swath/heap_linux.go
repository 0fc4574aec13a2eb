package main

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// useHugePages asks for huge pages behind the first part of the heap, where the
// system gives them only on request. It spares a replay ten thousand page faults.
// The advice stays with the addresses once the collector has freed them.
func useHugePages() {
	const heapBytes = 48 << 20                                    // about the peak for lines of 1,000 samples
	_ = unix.Madvise(make([]byte, heapBytes), unix.MADV_HUGEPAGE) // only advice
	runtime.GC()
}
