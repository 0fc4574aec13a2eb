package location

import (
	"context"
	"errors"
	"fmt"
	"io"
)

// A File is a file or an object.
type File struct {
	At   Location
	Size int64

	version string // changes with the content; a folder's listing leaves it empty
}

// A Reader reads one file, from its start or at any place.
type Reader interface {
	io.ReadCloser
	io.ReaderAt
}

// A store is one kind of location. The error for what is absent wraps fs.ErrNotExist.
type store interface {
	// list returns the files in a folder, and if deep those below it, in no order.
	// A folder that is absent has none. What cannot be listed below it is passed over.
	list(ctx context.Context, folder Location, deep bool) ([]File, []PassedOver, error)

	// version returns what changes with a listed file's content.
	version(file File) string

	open(ctx context.Context, at Location) (Reader, error)

	// write replaces a file atomically.
	write(ctx context.Context, at Location, fill func(io.Writer) error) error

	// fetch makes the input's files local, and returns the path of the input itself.
	fetch(ctx context.Context, input Input, scratch string) (string, error)

	// stage prepares to write the result at a location.
	stage(ctx context.Context, at Location, scratch string) (staging, error)
}

// Stores reaches locations of every kind. It is safe for concurrent use.
type Stores struct {
	roots *Roots
	s3    *s3Store
}

// New returns stores that keep within roots, unless that is nil. Nothing is
// asked of S3, and no credentials are read, until a location there is used.
func New(options S3Options, roots *Roots) (*Stores, error) {
	if err := options.checkEndpoint(); err != nil {
		return nil, err
	}
	return &Stores{roots: roots, s3: newS3Store(options)}, nil
}

func (s *Stores) of(at Location) store {
	if at.IsS3() {
		return s.s3
	}
	return folderStore{}
}

// Open opens a file. The error for an absent one wraps fs.ErrNotExist.
func (s *Stores) Open(ctx context.Context, at Location) (Reader, error) {
	if err := s.roots.CheckRead(at); err != nil {
		return nil, err
	}
	return s.of(at).open(ctx, at)
}

// WriteFile creates or replaces a file, whole or not at all.
func (s *Stores) WriteFile(ctx context.Context, at Location, fill func(io.Writer) error) error {
	if err := s.roots.CheckWrite(at); err != nil {
		return err
	}
	return s.of(at).write(ctx, at, fill)
}

// readStart returns at most limit bytes of a file.
func readStart(ctx context.Context, from store, at Location, limit int64) ([]byte, error) {
	reader, err := from.open(ctx, at)
	if err != nil {
		return nil, err
	}
	defer func() { _ = reader.Close() }()
	return io.ReadAll(io.LimitReader(reader, limit))
}

type permanentError struct{ error }

func (e permanentError) Unwrap() error { return e.error }

// refuse is fmt.Errorf for a permanent error.
func refuse(format string, values ...any) error {
	return permanentError{fmt.Errorf(format, values...)}
}

// IsPermanent reports an error that the same worker would meet again on another try.
func IsPermanent(err error) bool {
	_, permanent := errors.AsType[permanentError](err)
	return permanent
}
