package daemon

import (
	"os"
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// timerSlack is how late Linux may end a thread's sleep. Its default is 50 µs.
const timerSlack = time.Millisecond

// relaxTimers sets the timer slack of every thread; later threads inherit it.
// Whenever a line wakes the process, Go's monitor thread begins to poll in sleeps
// of 20 µs, which costs about a tenth of the daemon's time. A failure costs only that.
func relaxTimers() {
	_, _, errno := syscall.AllThreadsSyscall(unix.SYS_PRCTL, unix.PR_SET_TIMERSLACK, uintptr(timerSlack), 0)
	if errno != syscall.ENOTSUP {
		return
	}
	// A build with cgo lacks that call. This way needs CAP_SYS_NICE.
	threads, _ := os.ReadDir("/proc/self/task")
	for _, thread := range threads {
		_ = os.WriteFile("/proc/"+thread.Name()+"/timerslack_ns", strconv.AppendInt(nil, timerSlack.Nanoseconds(), 10), 0)
	}
}
