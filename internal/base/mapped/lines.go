// Package mapped hands out a file's lines without copying them, by mapping it into memory.
//
// Reading a mapped line faults if the file has shrunk or its disk has gone. Every
// goroutine that reads one must therefore do so within [Guard].
package mapped

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"
	"unsafe"
)

const (
	// windowBytes is how much is mapped at a time, unless one line is larger.
	windowBytes = 6 << 20

	// A window starts on a multiple of a huge page, so that the kernel can map those whole.
	alignment = 2 << 20
)

// Lines are rows of one size that follow each other in a file. Only the windows
// that have lines in use are mapped, so resident memory does not grow with the file.
type Lines struct {
	file        *os.File
	offset      int64 // of line 0
	size, count int
	latest      *window
	refused     bool // the file cannot be mapped
}

// A window is a mapped part of a file.
type window struct {
	lines *Lines
	start int64 // in the file
	data  []byte
	users int
}

// windows are those of all files, so that a fault's address tells its file.
// The lock guards the list and each window's users.
var windows struct {
	sync.Mutex
	all []*window
}

// NewLines returns count lines of size bytes, from an offset on. The caller must call Close, before it closes the file.
func NewLines(file *os.File, offset int64, size, count int) *Lines {
	return &Lines{file: file, offset: offset, size: size, count: count}
}

func (l *Lines) start(line int) int64 { return l.offset + int64(line)*int64(l.size) }

// View returns a line, which is read-only and valid until [Release]. It returns nil if
// the line cannot be mapped, and must be read instead. It serves one caller at a time.
func (l *Lines) View(line int) []byte {
	if l.refused || line < 0 || line >= l.count {
		return nil
	}
	from := l.start(line)
	if w := l.latest; w == nil || from < w.start || l.start(line+1) > w.start+int64(len(w.data)) {
		if l.refused = l.mapFrom(line) != nil; l.refused {
			return nil
		}
	}
	data := l.latest.data[from-l.latest.start:][:l.size:l.size]
	if Guard(func() error { touch(data); return nil }) != nil {
		return nil // reading it will give the cause
	}
	windows.Lock()
	defer windows.Unlock()
	l.latest.users++
	return data
}

// touch faults the pages of data in, since a processor prefetches nothing from one that is absent.
func touch(data []byte) {
	const faultAround = 64 << 10 // what Linux maps at one fault
	var sum byte
	for at := 0; at < len(data); at += faultAround {
		sum += data[at]
	}
	runtime.KeepAlive(sum + data[len(data)-1]) // or the loads would be left out
}

// mapFrom replaces the latest window with one that holds a line.
func (l *Lines) mapFrom(line int) error {
	start := l.start(line) / alignment * alignment
	end := (max(start+windowBytes, l.start(line+1)) + alignment - 1) / alignment * alignment
	data, err := mapFile(l.file, start, int(min(end, l.start(l.count))-start))
	if err != nil {
		return err
	}
	l.unmap(func(w *window) bool { return w.users == 0 })
	l.latest = &window{lines: l, start: start, data: data}
	windows.Lock()
	defer windows.Unlock()
	windows.all = append(windows.all, l.latest)
	return nil
}

// unmap removes some of the file's windows. That is slow, so it holds no lock, and is not left to Release.
func (l *Lines) unmap(chosen func(*window) bool) {
	var removed []*window
	windows.Lock()
	windows.all = slices.DeleteFunc(windows.all, func(w *window) bool {
		if w.lines != l || !chosen(w) {
			return false
		}
		removed = append(removed, w)
		return true
	})
	windows.Unlock()
	for _, w := range removed {
		unmapFile(w.data)
	}
}

// Release gives up a line, and reports whether it came from [Lines.View].
func Release(line []byte) bool {
	windows.Lock()
	defer windows.Unlock()
	w, _ := find(address(line))
	if w != nil {
		w.users--
	}
	return w != nil
}

func address(data []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(data))) }

// find returns the window that holds an address, if any, and its place in the file.
func find(at uintptr) (*window, int64) {
	for _, w := range windows.all {
		if offset := at - address(w.data); offset < uintptr(len(w.data)) {
			return w, w.start + int64(offset)
		}
	}
	return nil, 0
}

// Close ends every view. It fails if the file has shrunk, since the rest of its
// last page then reads as zeros, with no fault.
func (l *Lines) Close() error {
	l.unmap(func(*window) bool { return true })
	l.latest = nil
	info, err := l.file.Stat()
	if err != nil {
		return fmt.Errorf("%w; check its disk", err)
	}
	if info.Size() < l.start(l.count) {
		return l.faultAt(info.Size())
	}
	return nil
}
