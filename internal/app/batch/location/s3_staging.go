package location

import (
	"context"
	"maps"
	"os"
	"path/filepath"

	"github.com/minio/minio-go/v7"
	"golang.org/x/sync/errgroup"
)

type s3Staging struct {
	store *s3Store
	at    Location
	local string
}

func (s *s3Store) stage(_ context.Context, at Location, scratch string) (staging, error) {
	scratch, err := filepath.Abs(scratch)
	if err == nil {
		err = os.MkdirAll(scratch, 0o700)
	}
	if err != nil {
		return nil, err
	}
	local, err := os.MkdirTemp(scratch, "result-")
	return &s3Staging{store: s, at: at, local: local}, err
}

func (s *s3Staging) dir() string { return s.local }

func (s *s3Staging) discard() { _ = os.RemoveAll(s.local) }

// publish first writes an incomplete record that names the files of both runs,
// so that after a crash the next try still knows them from the user's.
func (s *s3Staging) publish(ctx context.Context, r *record) error {
	earlier, present, err := checkReplaceable(ctx, s.store, s.at, r)
	if err != nil {
		return err
	}
	begun := &record{Files: maps.Clone(r.Files)}
	var stale []Location
	for _, file := range present {
		name := s.at.nameOf(file.At)
		_, replaced := r.Files[name]
		if !replaced && name != RecordName && earlier.owns(name) {
			begun.Files[name] = file.Size
			stale = append(stale, file.At)
		}
	}
	if err := s.store.write(ctx, s.at.Join(RecordName), begun.encode); err != nil {
		return err
	}
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(transfers)
	for name := range r.Files {
		group.Go(func() error { return s.store.upload(running, filepath.Join(s.local, name), s.at.Join(name)) })
	}
	for _, at := range stale {
		group.Go(func() error { return s.store.remove(running, at) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return s.store.upload(ctx, filepath.Join(s.local, RecordName), s.at.Join(RecordName))
}

func (s *s3Store) remove(ctx context.Context, at Location) error {
	c, err := s.connect()
	if err != nil {
		return err
	}
	return c.explain(at, c.RemoveObject(ctx, at.bucket(), at.key(), minio.RemoveObjectOptions{}))
}
