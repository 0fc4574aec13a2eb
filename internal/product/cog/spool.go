package cog

import (
	"os"

	"github.com/swath/swath/internal/base/disk"
)

// Files are written in whole pieces of this size, which the page cache takes twice as fast as odd ones.
const pieceBytes = 512 << 10

// A spool is a temporary file that grows at its end.
type spool struct {
	file     *os.File
	tail     []byte // what is not written yet; callers append to it
	written  int64
	reserved int64
}

func (s *spool) create(dir string) (err error) {
	s.file, err = os.CreateTemp(dir, ".tiles-")
	return err
}

func (s *spool) size() int64 { return s.written + int64(len(s.tail)) }

// spill writes the whole pieces of the tail.
func (s *spool) spill() error {
	const reserveAhead = 8 << 20
	whole := len(s.tail) / pieceBytes * pieceBytes
	if whole == 0 {
		return nil
	}
	if s.size() > s.reserved {
		s.reserved = s.size() + reserveAhead
		disk.Reserve(s.file.Name(), s.reserved)
	}
	if _, err := s.file.Write(s.tail[:whole]); err != nil {
		return err
	}
	s.written += int64(whole)
	s.tail = append(s.tail[:0], s.tail[whole:]...)
	return nil
}

// ReadAt reads what has been appended, which must cover data.
func (s *spool) ReadAt(data []byte, offset int64) (int, error) {
	inFile := min(max(s.written-offset, 0), int64(len(data)))
	if n, err := s.file.ReadAt(data[:inFile], offset); err != nil {
		return n, err
	}
	copy(data[inFile:], s.tail[max(offset-s.written, 0):])
	return len(data), nil
}

func (s *spool) remove() {
	if s.file != nil {
		_ = s.file.Close() // nothing in it is needed
		_ = os.Remove(s.file.Name())
		s.file = nil
	}
}
