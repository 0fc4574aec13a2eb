package mapped

import (
	"fmt"
	"runtime/debug"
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
	}
	return nil
}
