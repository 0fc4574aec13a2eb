package main

import (
	"runtime"
	"runtime/debug"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	heapBytes = 48 << 20 // about the peak for lines of 1,000 samples
	hugePage  = 2 << 20
)

// prepareHeap readies the first part of the heap for a replay. It asks for huge pages,
// where the system gives them only on request, which spares ten thousand page faults.
// The advice stays with the addresses once the collector has freed them.
func prepareHeap() {
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // or the allocation would start a collection of its own
	heap := make([]byte, heapBytes)
	_ = unix.Madvise(heap, unix.MADV_HUGEPAGE) // only advice
	if runtime.GOMAXPROCS(0) > 1 {
		go populate(uintptr(unsafe.Pointer(&heap[0])))
	}
	runtime.GC()
}

// populate has the system supply the heap's pages on a core that is idle until the
// first model is made. It changes no contents. Each call holds up mmap, so they are small.
func populate(heap uintptr) {
	for at := uintptr(0); at < heapBytes; at += hugePage {
		_, _, _ = unix.Syscall(unix.SYS_MADVISE, heap+at, hugePage, unix.MADV_POPULATE_WRITE) // only advice
	}
}
