package location

import (
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/minio/minio-go/v7"
	"golang.org/x/sync/errgroup"

	"github.com/swath/swath/internal/product/export"
)

// transfers is how many objects of a flight move at once, which hides the wait for each small one.
const transfers = 4

// An s3Store is the buckets of one endpoint.
type s3Store struct {
	connect func() (*connection, error)
}

func newS3Store(options S3Options) *s3Store {
	return &s3Store{connect: sync.OnceValues(options.connect)}
}

func (s *s3Store) list(ctx context.Context, folder Location, deep bool) (files []File, passed []PassedOver, err error) {
	c, err := s.connect()
	if err != nil {
		return nil, nil, err
	}
	prefix := strings.TrimPrefix(folder.key()+"/", "/")
	for object := range c.ListObjectsIter(ctx, folder.bucket(), minio.ListObjectsOptions{Prefix: prefix, Recursive: deep}) {
		if object.Err != nil {
			return nil, nil, c.explain(folder, object.Err)
		}
		at := Location(s3Scheme + folder.bucket() + "/" + object.Key)
		switch {
		case strings.HasSuffix(object.Key, "/") || !strings.HasPrefix(object.Key, prefix): // a folder, or a console's mark for one
		case at.validate() != nil:
			passed = append(passed, PassedOver{at, "a key that cannot be a file's name", true})
		default:
			files = append(files, File{At: at, Size: object.Size, version: object.ETag})
		}
	}
	return files, passed, ctx.Err()
}

func (*s3Store) version(file File) string { return file.version }

// An object explains the errors of reading.
type object struct {
	*minio.Object
	explain func(error) error
}

func (o object) Read(p []byte) (int, error) {
	n, err := o.Object.Read(p)
	return n, o.explain(err)
}

func (o object) ReadAt(p []byte, offset int64) (int, error) {
	n, err := o.Object.ReadAt(p, offset)
	return n, o.explain(err)
}

func (s *s3Store) open(ctx context.Context, at Location) (Reader, error) {
	c, err := s.connect()
	if err != nil {
		return nil, err
	}
	opened, err := c.GetObject(ctx, at.bucket(), at.key(), minio.GetObjectOptions{})
	if err != nil {
		return nil, c.explain(at, err)
	}
	if _, err := opened.Stat(); err != nil {
		_ = opened.Close() // nothing was written
		return nil, c.explain(at, err)
	}
	return object{opened, func(err error) error {
		if errors.Is(err, io.EOF) {
			return err
		}
		return c.explain(at, err)
	}}, nil
}

// write goes through a file, since an upload of unknown size takes much memory.
func (s *s3Store) write(ctx context.Context, at Location, fill func(io.Writer) error) error {
	dir, err := os.MkdirTemp("", "swath-upload-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, "content")
	if err := export.WriteFile(path, fill); err != nil {
		return err
	}
	return s.upload(ctx, path, at)
}

func (s *s3Store) upload(ctx context.Context, path string, to Location) error {
	c, err := s.connect()
	if err != nil {
		return err
	}
	_, err = c.FPutObject(ctx, to.bucket(), to.key(), path, minio.PutObjectOptions{ContentType: mime.TypeByExtension(extension(to.Base()))})
	return c.explain(to, err)
}

// fetch keeps the folders of the keys, since a library may have files a folder up.
func (s *s3Store) fetch(ctx context.Context, input Input, scratch string) (string, error) {
	copies, err := copiesIn(scratch)
	if err != nil {
		return "", err
	}
	local := func(at Location) string { return filepath.Join(copies, at.bucket(), filepath.FromSlash(at.key())) }
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(transfers)
	for _, file := range input.Files {
		group.Go(func() error { return s.download(running, file, local(file.At)) })
	}
	return local(input.At), group.Wait()
}

func copiesIn(scratch string) (string, error) { return filepath.Abs(filepath.Join(scratch, "s3")) }

// NameOriginals makes a message name the objects themselves, in place of their copies in scratch.
func NameOriginals(message, scratch string) string {
	copies, err := copiesIn(scratch)
	if err != nil {
		return message
	}
	return strings.ReplaceAll(message, copies+string(filepath.Separator), s3Scheme)
}

// download copies the very version that was listed, and so fingerprinted.
func (s *s3Store) download(ctx context.Context, file File, path string) error {
	c, err := s.connect()
	if err != nil {
		return err
	}
	body, info, _, err := minio.Core{Client: c.Client}.GetObject(ctx, file.At.bucket(), file.At.key(), minio.GetObjectOptions{})
	if err != nil {
		return c.explain(file.At, err)
	}
	defer func() { _ = body.Close() }()
	if file.version != "" && info.ETag != "" && info.ETag != file.version {
		return c.explain(file.At, minio.ErrorResponse{Code: "PreconditionFailed"})
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	err = export.WriteFile(path, func(w io.Writer) error {
		_, err := io.CopyN(w, body, file.Size)
		return err
	})
	if err != nil {
		return fmt.Errorf("copy %s: %w; check the network, and that the scratch folder has room for its %d MB", file.At, err, file.Size/1e6+1)
	}
	return nil
}
