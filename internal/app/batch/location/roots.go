package location

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
)

// Roots are the folders and prefixes that a worker may use. It may also read what it may write.
type Roots struct {
	Read, Write []Location
}

// CheckRead reports a location that is malformed or outside the roots. Nil roots allow any place.
func (r *Roots) CheckRead(at Location) error {
	if r == nil {
		return at.validate()
	}
	return checkWithin(at, slices.Concat(r.Read, r.Write), "read")
}

// CheckWrite is CheckRead for writing.
func (r *Roots) CheckWrite(at Location) error {
	if r == nil {
		return at.validate()
	}
	return checkWithin(at, r.Write, "write")
}

// ErrOutsideRoots is wrapped by the error for a location that a worker may not use.
var ErrOutsideRoots = errors.New("outside the roots")

func checkWithin(at Location, roots []Location, verb string) error {
	if err := at.validate(); err != nil {
		return err
	}
	target, err := resolve(at)
	if err == nil && slices.ContainsFunc(roots, func(root Location) bool {
		resolved, err := resolve(root)
		return err == nil && resolved.Contains(target)
	}) {
		return nil
	}
	how := "is"
	if slices.ContainsFunc(roots, func(root Location) bool { return root.Contains(at) }) {
		if err != nil {
			return fmt.Errorf("%s cannot be followed: %w; mend the link or the permission", at, err)
		}
		how = "leads by a link"
	}
	return refuse("%s %s %w under which this worker may %s, %q; move it, or start the worker with a root that holds it", at, how, ErrOutsideRoots, verb, roots)
}

// resolve follows the links in as much of a path as exists. A link to nothing is
// an error, since writing through it could create its target.
func resolve(at Location) (Location, error) {
	if at.IsS3() {
		return at, nil
	}
	resolved, err := filepath.EvalSymlinks(string(at))
	if !isAbsent(err) || at == at.Dir() {
		return Location(resolved), err
	}
	if _, linkErr := os.Lstat(string(at)); linkErr == nil {
		return "", errors.New("it is a link to nothing")
	}
	folder, err := resolve(at.Dir())
	return folder.Join(at.Base()), err
}

func isAbsent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}
