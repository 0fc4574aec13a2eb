package location

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/swath/swath/internal/base/disk"
	"github.com/swath/swath/internal/product/export"
)

// stagingFolder lies beside the results, so that a rename stays within one file
// system. Each try at a flight has a folder NAME.RANDOM in it, which holds these.
const (
	stagingFolder = ".swath-staging"
	lockName      = "lock" // held while the worker lives
	newName       = "new"  // the result being written
	oldName       = "old"  // the earlier result, once it has been moved aside
)

// tries bounds the steps that another worker's step can undo.
const tries = 5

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
	for range tries {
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
	if _, err := os.Stat(s.lock.Name()); err != nil {
		return fmt.Errorf("another worker has taken over %s and cleared this one's files; mount the shared folder with locking on: %w", s.at, err)
	}
	for range tries {
		if _, _, err := checkReplaceable(ctx, folderStore{}, s.at, r); err != nil {
			return err
		}
		if err := os.Rename(string(s.at), filepath.Join(s.work, oldName)); err != nil && !isAbsent(err) {
			return err
		}
		err = disk.Rename(s.dir(), string(s.at))
		if restoreErr := restore(s.work, s.at); restoreErr != nil || !errors.Is(err, fs.ErrExist) {
			return errors.Join(err, restoreErr)
		}
	}
	return err
}

func (s *folderStaging) discard() {
	_ = s.lock.Close() // it is empty. NFS cannot remove a folder with an open file
	_ = clearWork(s.work, s.at)
}

// restore puts back a result that was moved aside, if none has taken its place.
// Otherwise it removes that result, and moves the user's files to the new one.
func restore(work string, at Location) error {
	old := filepath.Join(work, oldName)
	if _, err := os.Lstat(old); isAbsent(err) {
		return nil
	}
	if _, err := os.Lstat(string(at)); isAbsent(err) && os.Rename(old, string(at)) == nil {
		return nil
	}
	earlier, err := readRecord(context.Background(), folderStore{}, Location(old))
	if err == nil {
		err = moveUsersFiles(old, string(at), "", earlier)
	}
	if err != nil {
		return fmt.Errorf("%w; files that were in %s are kept in %s, so move them back", err, at, old)
	}
	return os.RemoveAll(old)
}

// moveUsersFiles moves what the record does not own, and replaces nothing.
func moveUsersFiles(from, to, folder string, earlier *record) error {
	entries, err := os.ReadDir(filepath.Join(from, folder))
	for _, entry := range entries {
		name := filepath.Join(folder, entry.Name())
		_, absence := os.Lstat(filepath.Join(to, name))
		switch {
		case entry.IsDir() && (absence == nil || earlier.ownsWithin(filepath.ToSlash(name))):
			err = errors.Join(err, moveUsersFiles(from, to, name, earlier))
		case !entry.IsDir() && earlier.owns(filepath.ToSlash(name)):
		case absence == nil:
			err = errors.Join(err, fmt.Errorf("the new result has its own %s", name))
		default:
			err = errors.Join(err, os.MkdirAll(filepath.Join(to, folder), 0o777), os.Rename(filepath.Join(from, name), filepath.Join(to, name)))
		}
	}
	return err
}

// clearWork removes a try's folder. It is renamed first, so that a worker that
// still lives loses all of it at once, and cannot publish a part.
func clearWork(work string, at Location) error {
	if err := restore(work, at); err != nil {
		return err
	}
	cleared := filepath.Join(filepath.Dir(work), at.Base()+"."+rand.Text())
	err := os.Rename(work, cleared)
	if err == nil {
		if err = restore(cleared, at); err == nil {
			err = os.RemoveAll(cleared)
		}
	}
	_ = syscall.Rmdir(filepath.Dir(work)) // it stays while others use it
	if isAbsent(err) {
		return nil
	}
	return err
}

// clearDead clears the tries whose names have a prefix, and whose locks are free.
func clearDead(out Location, prefix string) (err error) {
	entries, _ := os.ReadDir(string(out.Join(stagingFolder))) // usually there is none
	entries = slices.DeleteFunc(entries, func(entry fs.DirEntry) bool { return !entry.IsDir() || !strings.HasPrefix(entry.Name(), prefix) })
	for _, entry := range entries {
		work := string(out.Join(stagingFolder).Join(entry.Name()))
		name := trimExtension(entry.Name())
		if lock, lockErr := disk.Lock(filepath.Join(work, lockName)); lockErr == nil && name != "" {
			err = errors.Join(err, lock.Close(), clearWork(work, out.Join(name)))
		}
	}
	return err
}

// Tidy clears what dead workers left in the folder of a batch's results. Call it once the batch has ended.
func (s *Stores) Tidy(_ context.Context, out Location) error {
	if err := s.roots.CheckWrite(out.Join(stagingFolder)); err != nil || out.IsS3() {
		return err
	}
	return clearDead(out, "")
}
