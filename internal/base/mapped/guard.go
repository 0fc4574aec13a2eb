package mapped

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

// A Fault is a failure to read a mapped line.
type Fault struct {
	path string
	line int64
}

func (f *Fault) Error() string {
	return fmt.Sprintf("%s shrank while it was read, or its disk failed, at line %d; try again once it is whole and nothing writes to it", f.path, f.line)
}

func (l *Lines) faultAt(offset int64) *Fault {
	return &Fault{l.file.Name(), max(offset-l.offset, 0) / int64(l.size)}
}

// Guard runs work, and returns a [Fault] if that reads a mapped line that is gone.
// It covers only its own goroutine. Where there is no way to return another
// goroutine's Fault, work may panic with it. All other panics pass through.
func Guard(work func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		fault := faultOf(cause)
		if fault == nil {
			panic(cause)
		}
		err = fault
	}()
	return work()
}

func faultOf(cause any) *Fault {
	switch cause := cause.(type) {
	case *Fault:
		return cause
	case interface{ Addr() uintptr }:
		windows.Lock()
		defer windows.Unlock()
		if w, offset := find(cause.Addr()); w != nil {
			return w.lines.faultAt(offset)
		}
	case runtime.Error: // an emulator may give a fault no address
		if strings.Contains(cause.Error(), "invalid memory address") {
			return shrunkenFile()
		}
	}
	return nil
}

// shrunkenFile returns the fault of a mapped file that now ends before one of its windows does, if any.
func shrunkenFile() *Fault {
	windows.Lock()
	defer windows.Unlock()
	for _, w := range windows.all {
		if info, err := w.lines.file.Stat(); err == nil && info.Size() < w.start+int64(len(w.data)) {
			return w.lines.faultAt(info.Size())
		}
	}
	return nil
}
