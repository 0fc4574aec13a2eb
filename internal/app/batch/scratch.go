package batch

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/swath/swath/internal/base/disk"
)

const (
	scratchPrefix = "swath-batch-"
	scratchLock   = "scratch.lock"
)

// A scratch is a local folder for one flight's copies of S3 objects. It is locked while its process lives.
type scratch struct {
	dir  string // for the copies
	lock *os.File
}

// newScratch also removes the folders that killed workers left in parent, which defaults to the temporary folder.
func newScratch(parent string) (*scratch, error) {
	parent, err := filepath.Abs(cmp.Or(parent, os.TempDir()))
	if err == nil {
		err = os.MkdirAll(parent, 0o777)
	}
	var folder string
	if err == nil {
		clearScratch(parent)
		folder, err = os.MkdirTemp(parent, scratchPrefix)
	}
	if err != nil {
		return nil, fmt.Errorf("%w; choose another --scratch", err)
	}
	lock, err := disk.Lock(filepath.Join(folder, scratchLock))
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(folder))
	}
	return &scratch{dir: filepath.Join(folder, "files"), lock: lock}, nil
}

func (s *scratch) remove() {
	_ = s.lock.Close()
	_ = os.RemoveAll(filepath.Dir(s.dir)) // or the next flight does
}

func clearScratch(parent string) {
	entries, _ := os.ReadDir(parent) // this is only housekeeping
	for _, entry := range entries {
		if !entry.IsDir() || !strings.HasPrefix(entry.Name(), scratchPrefix) {
			continue
		}
		path := filepath.Join(parent, entry.Name(), scratchLock)
		// A new file may be about to be locked.
		if info, err := os.Lstat(path); err != nil || time.Since(info.ModTime()) < time.Minute {
			continue
		}
		if lock, err := disk.Lock(path); err == nil {
			_ = lock.Close()
			_ = os.RemoveAll(filepath.Dir(path))
		}
	}
}
