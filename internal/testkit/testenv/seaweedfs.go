package testenv

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
)

// seaweedFolder is where `.ci/run tools` installs SeaweedFS, in its cache.
const seaweedFolder = "seaweedfs-4.18"

// The only keys that the test store accepts.
const (
	S3AccessKey = "swath-test"
	S3SecretKey = "swath-test-secret"
)

// An S3Server is a running SeaweedFS on the loopback address.
type S3Server struct {
	Endpoint string // http://127.0.0.1:port
	Port     int
	Bucket   string        // empty at first
	Client   *minio.Client // to put and get objects without the product
}

// Env returns the variables with which a program reaches the store.
func (s *S3Server) Env() []string {
	return []string{
		"AWS_ENDPOINT_URL=" + s.Endpoint, "AWS_ENDPOINT_URL_S3=" + s.Endpoint, "AWS_REGION=us-east-1",
		"AWS_ACCESS_KEY_ID=" + S3AccessKey, "AWS_SECRET_ACCESS_KEY=" + S3SecretKey, "AWS_SESSION_TOKEN=",
	}
}

// Upload copies what a folder holds to a prefix in the bucket, and returns that as s3://BUCKET/PREFIX.
func (s *S3Server) Upload(tb testing.TB, dir, prefix string) string {
	tb.Helper()
	err := filepath.WalkDir(dir, func(path string, entry os.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			key := prefix + filepath.ToSlash(strings.TrimPrefix(path, filepath.Clean(dir)))
			_, err = s.Client.FPutObject(tb.Context(), s.Bucket, key, path, minio.PutObjectOptions{})
		}
		return err
	})
	if err != nil {
		tb.Fatal(err)
	}
	return "s3://" + s.Bucket + "/" + prefix
}

// Download copies the objects under a prefix into a new folder, and returns that.
func (s *S3Server) Download(tb testing.TB, prefix string) string {
	tb.Helper()
	dir := tb.TempDir()
	for object := range s.Client.ListObjectsIter(tb.Context(), s.Bucket, minio.ListObjectsOptions{Prefix: prefix + "/", Recursive: true}) {
		err := object.Err
		if err == nil {
			err = s.Client.FGetObject(tb.Context(), s.Bucket, object.Key, filepath.Join(dir, strings.TrimPrefix(object.Key, prefix)), minio.GetObjectOptions{})
		}
		if err != nil {
			tb.Fatal(err)
		}
	}
	return dir
}

// SeaweedFS starts an S3 store on free ports, and stops it when the test ends.
// SeaweedFS holds back uploads for its first 15 seconds, so share one among subtests.
func SeaweedFS(tb testing.TB) *S3Server {
	tb.Helper()
	program := filepath.Join(ciCache(), seaweedFolder, "bin", "weed")
	if _, err := os.Stat(program); err != nil {
		absent(tb, "SeaweedFS (run `bash .ci/run tools`)")
	}
	var server *S3Server
	var err error
	// Another process can take a port between choosing and binding it.
	for range 3 {
		if server, err = startSeaweedFS(tb, program); err == nil {
			return server
		}
	}
	tb.Fatalf("start SeaweedFS: %v", err)
	return nil
}

func startSeaweedFS(tb testing.TB, program string) (*S3Server, error) {
	dir := tb.TempDir()
	const identities = `{"identities": [{"name": "test", "actions": ["Admin"], "credentials": [{"accessKey": %q, "secretKey": %q}]}]}`
	if err := os.WriteFile(filepath.Join(dir, "s3.json"), fmt.Appendf(nil, identities, S3AccessKey, S3SecretKey), 0o600); err != nil {
		return nil, err
	}
	address := freeAddress(tb)
	args := []string{
		"-logtostderr", "server", "-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-master.telemetry=false", "-dir=.", "-master.peers=none",
		"-master.volumeSizeLimitMB=1024", "-volume.max=32", "-volume.minFreeSpace=0", "-filer.localSocket=filer.sock",
		"-s3", "-s3.config=s3.json", "-s3.localSocket=s3.sock", "-s3.port.iceberg=0",
	}
	var sockets []string // which it makes whatever it is told, and leaves when it is killed
	for _, part := range []string{"master", "volume", "filer", "s3"} {
		port := address.Port
		if part != "s3" {
			port = freeAddress(tb).Port
		}
		grpcPort := freeAddress(tb).Port
		args = append(args, fmt.Sprintf("-%s.port=%d", part, port), fmt.Sprintf("-%s.port.grpc=%d", part, grpcPort))
		sockets = append(sockets, fmt.Sprintf("/tmp/seaweedfs-%s-grpc-%d.sock", part, grpcPort))
	}
	var output strings.Builder
	command := exec.Command(program, args...)
	command.Dir = dir
	command.Env = []string{"HOME=" + dir, "TMPDIR=" + dir}
	command.Stdout = &output
	command.Stderr = &output
	if err := command.Start(); err != nil {
		return nil, err
	}
	running, exited := context.WithTimeout(context.Background(), time.Minute)
	ended := make(chan struct{})
	go func() {
		_ = command.Wait() // it ends by being killed
		exited()
		close(ended)
	}()
	stop := func() {
		_ = command.Process.Kill() // fails only if it has exited
		<-ended
		for _, socket := range sockets {
			_ = os.Remove(socket) // it may not have come so far
		}
	}
	tb.Cleanup(stop)
	server, err := awaitBucket(running, address)
	if err != nil {
		stop()
		return nil, fmt.Errorf("%w\n%s", err, &output)
	}
	return server, nil
}

// awaitBucket returns once the store has taken an object.
func awaitBucket(ctx context.Context, address *net.TCPAddr) (*S3Server, error) {
	client, err := minio.New(address.String(), &minio.Options{Creds: credentials.NewStaticV4(S3AccessKey, S3SecretKey, ""), Region: "us-east-1", MaxRetries: 1})
	if err != nil {
		return nil, err
	}
	s := &S3Server{Endpoint: "http://" + address.String(), Port: address.Port, Bucket: "survey", Client: client}
	for ctx.Err() == nil {
		_ = client.MakeBucket(ctx, s.Bucket, minio.MakeBucketOptions{}) // the upload tells whether it exists
		if _, err = client.PutObject(ctx, s.Bucket, "ready", strings.NewReader("ready"), 5, minio.PutObjectOptions{}); err == nil {
			return s, client.RemoveObject(ctx, s.Bucket, "ready", minio.RemoveObjectOptions{})
		}
		time.Sleep(100 * time.Millisecond)
	}
	return nil, fmt.Errorf("it exited, or never took an object: %w", err)
}
