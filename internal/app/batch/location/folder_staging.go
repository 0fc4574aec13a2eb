package location

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/swath/swath/internal/base/disk"
	"github.com/swath/swath/internal/product/export"
)

// stagingFolder lies beside the results, so that a rename stays within one file
// system. Each try at a flight has a folder NAME.RANDOM in it, which holds these.
const (
	stagingFolder = ".swath-staging"
	lockName      = "lock"  // held while the worker lives
	newName       = "new"   // the result being written
	oldName       = "old"   // the earlier result, once it has been moved aside
	spentName     = "spent" // the same, once the user's files have left it
)

type folderStaging struct {
	at   Location
	work string
	lock *os.File
}

func (folderStore) stage(_ context.Context, at Location, _ string) (staging, error) {
	for _, folder := range []Location{at, at.Join(export.MapsFolder)} {
		if info, err := os.Lstat(string(folder)); err == nil && !info.IsDir() {
			return nil, refuse("%s is a file or a link, where a folder of the result belongs; move it away, or choose another --out", folder)
		}
	}
	_ = clearDead(at.Dir(), at.Base()+".") // Tidy reports what cannot be cleared
	s := &folderStaging{at: at}
	var err error
	for range 5 { // another worker may clear a folder that is still empty
		s.work = string(at.Dir().Join(stagingFolder).Join(at.Base() + "." + rand.Text()))
		if err = os.MkdirAll(s.dir(), 0o777); err == nil {
			if s.lock, err = disk.Lock(filepath.Join(s.work, lockName)); err == nil {
				return s, nil
			}
		}
	}
	return nil, fmt.Errorf("%w; make %s writable for this worker, or choose another --out", err, at.Dir())
}

func (s *folderStaging) dir() string { return filepath.Join(s.work, newName) }

func (s *folderStaging) publish(ctx context.Context, r *record) (err error) {
	for name := range r.Files {
		err = errors.Join(err, syncFile(filepath.Join(s.dir(), name)))
	}
	if err = errors.Join(err, syncFile(filepath.Join(s.dir(), RecordName)), ctx.Err()); err != nil {
		return err
	}
	_ = disk.SyncDir(s.dir()) // not every file system can
	unlock, err := lockResult(s.at)
	if err != nil {
		return err
	}
	defer unlock()
	if _, err := os.Stat(s.lock.Name()); err != nil {
		return fmt.Errorf("another worker has taken over %s and cleared this one's files; mount the shared folder with locking on: %w", s.at, err)
	}
	if _, _, err := checkReplaceable(ctx, folderStore{}, s.at, r); err != nil {
		return err
	}
	if err := os.Rename(string(s.at), filepath.Join(s.work, oldName)); err != nil && !isAbsent(err) {
		return err
	}
	return errors.Join(disk.Rename(s.dir(), string(s.at)), restore(s.work, s.at))
}

// lockResult lets one worker at a time rename a result, and move the user's files in it.
func lockResult(at Location) (unlock func(), err error) {
	const patience = 30 * time.Second
	path := string(at.Dir().Join(stagingFolder).Join(at.Base()))
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() { // a link could lead out of the roots
		return nil, refuse("%s is not a lock file; remove it", path)
	}
	for began := time.Now(); time.Since(began) < patience; time.Sleep(10 * time.Millisecond) {
		lock, err := disk.Lock(path)
		if errors.Is(err, disk.ErrLocked) {
			continue
		} else if err != nil {
			return nil, err
		}
		held, _ := lock.Stat()
		if named, _ := os.Lstat(path); os.SameFile(held, named) { // else its last holder has removed it
			return func() { _ = errors.Join(os.Remove(path), lock.Close()) }, nil
		}
		_ = lock.Close() // it is empty
	}
	return nil, fmt.Errorf("another worker has been publishing %s for %v; end it if it hangs, and run the batch again", at, patience)
}

func (s *folderStaging) discard() {
	_ = s.lock.Close() // it is empty. NFS cannot remove a folder with an open file
	_ = clearWork(s.work, s.at)
}
