package location

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strconv"

	"github.com/swath/swath/internal/base/disk"
	"github.com/swath/swath/internal/product/export"
)

// A folderStore is this machine's file system, with whatever is mounted on it.
type folderStore struct{}

func (folderStore) list(ctx context.Context, folder Location, deep bool) ([]File, []PassedOver, error) {
	info, err := os.Stat(string(folder))
	if isAbsent(err) || err == nil && !info.IsDir() {
		return nil, nil, nil
	} else if err != nil {
		return nil, nil, err
	}
	w := walk{deep: deep}
	if err = w.visit(ctx, folder, []fs.FileInfo{info}); isAbsent(err) { // it has just been renamed
		return nil, nil, nil
	}
	return w.files, w.passed, err
}

// A walk follows links, but not back into a folder that it is within.
type walk struct {
	deep   bool
	files  []File
	passed []PassedOver
}

func (w *walk) visit(ctx context.Context, folder Location, within []fs.FileInfo) error {
	entries, err := os.ReadDir(string(folder))
	if err != nil {
		return err
	}
	for _, entry := range entries {
		at := folder.Join(entry.Name())
		info, err := os.Stat(string(at))
		switch {
		case err != nil: // a link to nothing is listed, so that its flight fails with that cause
			w.files = append(w.files, File{At: at})
		case info.Mode().IsRegular():
			w.files = append(w.files, File{At: at, Size: info.Size()})
		case !info.IsDir() || !w.deep || isHidden(entry.Name()):
		case !slices.ContainsFunc(within, func(above fs.FileInfo) bool { return os.SameFile(above, info) }):
			if err := w.visit(ctx, at, append(within, info)); err != nil {
				w.passed = append(w.passed, PassedOver{at, "a folder that cannot be searched: " + err.Error(), true})
			}
		}
	}
	return ctx.Err()
}

// maxHashedBytes covers headers, tables and libraries, which are edited in place and copied about.
const maxHashedBytes = 8 << 20

// version is the hash of a small file. Of a large one it is the time of its
// last change, in microseconds, which NFS and SMB both keep.
func (f folderStore) version(file File) string {
	const unreadable = "unreadable" // the replay says why
	opened, err := os.Open(string(file.At))
	if err != nil {
		return unreadable
	}
	defer opened.Close()
	if info, err := opened.Stat(); err == nil && info.Size() > maxHashedBytes {
		return strconv.FormatInt(info.ModTime().UnixMicro(), 10)
	}
	hash := sha256.New()
	if _, err := io.Copy(hash, opened); err != nil {
		return unreadable
	}
	return hex.EncodeToString(hash.Sum(nil))
}

func (folderStore) open(_ context.Context, at Location) (Reader, error) {
	if info, err := os.Stat(string(at)); err == nil && !info.Mode().IsRegular() { // opening a pipe would block
		return nil, refuse("%s is not a file; move it away", at)
	}
	return os.Open(string(at))
}

func (folderStore) write(_ context.Context, at Location, fill func(io.Writer) error) error {
	if err := os.MkdirAll(string(at.Dir()), 0o777); err != nil {
		return err
	}
	part := string(at.Dir().Join(fmt.Sprintf(".%s.%s%s", at.Base(), rand.Text(), disk.PartSuffix)))
	err := export.WriteFile(part, fill)
	if err == nil {
		err = syncFile(part)
	}
	if err == nil {
		err = disk.Rename(part, string(at))
	}
	if err != nil {
		_ = os.Remove(part) // the first error is the one to report
	}
	return err
}

func syncFile(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

func (folderStore) fetch(_ context.Context, input Input, _ string) (string, error) {
	return string(input.At), nil
}
