package location

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"
)

// An Input is a cube, a library or another file or folder, with every file that reading it may open.
type Input struct {
	At    Location
	Files []File // in the order of their names

	// Fingerprint changes when a file is changed, added or removed. It does not
	// depend on the machine, or on where a shared folder is mounted.
	Fingerprint string
}

// Bytes returns the size of all the files.
func (i Input) Bytes() (total int64) {
	for _, file := range i.Files {
		total += file.Size
	}
	return total
}

// Inspect lists what is read under one name: a file and those beside it that
// belong to it, or all that a folder holds. The error for an absent input wraps fs.ErrNotExist.
func (s *Stores) Inspect(ctx context.Context, at Location) (Input, error) {
	if err := s.roots.CheckRead(at); err != nil {
		return Input{}, err
	}
	from := s.of(at)
	beside, _, besideErr := from.list(ctx, at.Dir(), false) // which may be forbidden, if the input is a folder
	folder := newListing(beside)
	files := folder.companions(at)
	if !folder.has(at.Base()) {
		within, _, err := from.list(ctx, at, true)
		if err != nil {
			return Input{}, err
		}
		within = slices.DeleteFunc(within, func(file File) bool { return isHidden(at.nameOf(file.At)) })
		if len(within) > 0 || !folder.has(at.Base()+".hdr") { // else it is the name that a header and its data share
			files = within
		}
	}
	if len(files) == 0 {
		return Input{}, cmp.Or(besideErr, notFound(at))
	}
	for _, file := range files {
		if isUSGSRecord(file.At.Base()) {
			files = append(files, wavelengthRecords(ctx, from, file.At.Dir())...)
			break
		}
	}
	return s.input(at, files)
}

func notFound(at Location) error {
	if strings.Contains(string(at), string(utf8.RuneError)) { // which JSON has put in
		return refuse(notUTF8, at)
	}
	return fmt.Errorf("%s: %w, or is an empty folder; check the name, and that every machine has the folder at this path", at, fs.ErrNotExist)
}

// wavelengthRecords lists the files in which USGS spectra have their wavelengths: beside them, or a folder up.
func wavelengthRecords(ctx context.Context, from store, folder Location) (records []File) {
	for _, place := range []Location{folder, folder.Dir()} {
		files, _, _ := from.list(ctx, place, false) // the reader, too, does without what it cannot list
		for _, file := range files {
			if name := strings.ToLower(file.At.Base()); strings.Contains(name, "wavelength") && strings.HasSuffix(name, ".txt") {
				records = append(records, file)
			}
		}
	}
	return records
}

func (s *Stores) input(at Location, files []File) (Input, error) {
	slices.SortFunc(files, func(a, b File) int { return cmp.Compare(a.At, b.At) })
	files = slices.Compact(files)
	var text []byte
	for _, file := range files {
		if err := s.roots.CheckRead(file.At); err != nil {
			return Input{}, err
		}
		name, _ := filepath.Rel(string(at.Dir()), string(file.At)) // both are absolute, or in one bucket
		text = fmt.Appendf(text, "%q %d %s\n", filepath.ToSlash(name), file.Size, s.of(at).version(file))
	}
	sum := sha256.Sum256(text)
	return Input{At: at, Files: files, Fingerprint: hex.EncodeToString(sum[:16])}, nil
}

// Fetch returns the path at which a replay can read an input of [Stores.Inspect].
// Objects are copied into scratch, which the caller removes; files stay in place.
func (s *Stores) Fetch(ctx context.Context, input Input, scratch string) (path string, err error) {
	if err := s.roots.CheckRead(input.At); err != nil {
		return "", err
	}
	for _, file := range input.Files {
		if err := s.roots.CheckRead(file.At); err != nil {
			return "", err
		}
	}
	return s.of(input.At).fetch(ctx, input, scratch)
}

// isHidden reports a name with an element that file managers hide, or that archivers and file servers add.
func isHidden(name string) bool {
	return slices.ContainsFunc(strings.Split(name, "/"), func(part string) bool {
		return strings.HasPrefix(part, ".") || slices.Contains([]string{"__MACOSX", "@eaDir", "$RECYCLE.BIN", "#recycle", "lost+found"}, part)
	})
}
