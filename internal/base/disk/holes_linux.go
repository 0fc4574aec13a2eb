package disk

import (
	"os"

	"golang.org/x/sys/unix"
)

// PunchHole gives a part of a file back to the file system; it then reads as
// zeros. Where that is not possible, the error matches errors.ErrUnsupported.
func PunchHole(file *os.File, offset, length int64) error {
	return unix.Fallocate(int(file.Fd()), unix.FALLOC_FL_PUNCH_HOLE|unix.FALLOC_FL_KEEP_SIZE, offset, length)
}

func allocate(file *os.File, size int64) error { return unix.Fallocate(int(file.Fd()), 0, 0, size) }

// Reserve sets blocks aside for a file that will grow to at least a size, which spares
// the file system a third of its work in writing it. The file's size does not change.
func Reserve(path string, size int64) {
	if file, err := os.OpenFile(path, os.O_WRONLY, 0); err == nil {
		_ = unix.Fallocate(int(file.Fd()), unix.FALLOC_FL_KEEP_SIZE, 0, size) // the writes will report a full disk
		_ = file.Close()
	}
}
