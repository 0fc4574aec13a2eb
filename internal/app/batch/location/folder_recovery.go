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
)

// restore puts back a result that was moved aside, if none has taken its place.
// Otherwise it moves the user's files to the new one, and marks the rest as spent.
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
	return os.Rename(old, filepath.Join(work, spentName))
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
	cleared := filepath.Join(filepath.Dir(work), at.Base()+"."+rand.Text())
	unlock, err := lockResult(at)
	if err == nil {
		if err = restore(work, at); err == nil {
			err = os.Rename(work, cleared)
		}
		unlock()
	}
	if err == nil {
		err = os.RemoveAll(cleared)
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
