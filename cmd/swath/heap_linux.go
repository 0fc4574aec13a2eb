package main

import (
	"runtime"
	"runtime/debug"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	heapBytes = 48 << 20 // about the peak for lines of 1,000 samples
	hugePage  = 2 << 20

	// The collector first runs at firstPercent of 4 MB, which is most of heapBytes.
	firstPercent = 1000
)

// prepareHeap readies the first part of the heap for a replay. It asks for huge pages,
// where the system gives them only on request, which spares ten thousand page faults.
// The advice stays with the addresses once the collector has freed them.
var prepareHeap = sync.OnceFunc(func() {
	usual := debug.SetGCPercent(-1)
	heap := make([]byte, heapBytes)
	_ = unix.Madvise(heap, unix.MADV_HUGEPAGE) // only advice
	if runtime.GOMAXPROCS(0) > 1 {
		go populate(uintptr(unsafe.Pointer(&heap[0])))
	}
	runtime.GC()
	if usual < 0 {
		return
	}
	// A heap that doubles from 4 MB would be collected six times before the first line.
	debug.SetGCPercent(max(usual, firstPercent))
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
})

// populate has the system supply the heap's pages on a core that is idle until the
// first model is made. It changes no contents. Each call holds up mmap, so they are small.
func populate(heap uintptr) {
	for at := uintptr(0); at < heapBytes; at += hugePage {
		_, _, _ = unix.Syscall(unix.SYS_MADVISE, heap+at, hugePage, unix.MADV_POPULATE_WRITE) // only advice
	}
}
