package location

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
)

// S3Options say how to reach the S3 store. They belong to one machine, and are
// never part of a job. What is empty comes from the variables of the AWS tools.
// The keys come only from those variables, or from the AWS credentials file.
type S3Options struct {
	Endpoint string // --s3-endpoint, such as https://store.example:8333; else AWS_ENDPOINT_URL_S3, AWS_ENDPOINT_URL or Amazon's
	Region   string // --s3-region; else AWS_REGION, AWS_DEFAULT_REGION or what the store says
	CA       string // --s3-ca, a PEM file of further authorities; else AWS_CA_BUNDLE

	silence time.Duration // replaces maxSilence in tests
}

// checkEndpoint reports a mistyped flag at once. The variables are checked only when S3 is used.
func (o S3Options) checkEndpoint() (err error) {
	if o.Endpoint != "" {
		_, err = o.endpoint()
	}
	return err
}

// endpoint never repeats its text in an error, since that may hold a secret.
func (o S3Options) endpoint() (*url.URL, error) {
	text := cmp.Or(o.Endpoint, os.Getenv("AWS_ENDPOINT_URL_S3"), os.Getenv("AWS_ENDPOINT_URL"), "s3.amazonaws.com")
	if !strings.Contains(text, "://") {
		text = "https://" + text
	}
	if strings.Contains(text, "@") {
		return nil, refuse("the S3 endpoint must not hold credentials; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
	}
	address, err := url.Parse(strings.TrimRight(text, "/"))
	if err != nil || address.Host == "" || address.Path+address.RawQuery != "" || address.Scheme != "http" && address.Scheme != "https" {
		return nil, refuse("the S3 endpoint is not an address such as https://store.example:8333; correct --s3-endpoint or AWS_ENDPOINT_URL, and name the bucket as s3://BUCKET")
	}
	return address, nil
}

// findKeys looks in the environment, and then in the credentials file. It never
// asks a metadata service. Without keys, requests are anonymous.
func findKeys() (*credentials.Credentials, error) {
	keys, _ := (&credentials.EnvAWS{}).RetrieveWithCredContext(nil) // it has no errors
	if (keys.AccessKeyID == "") != (keys.SecretAccessKey == "") {
		return nil, refuse("only one of AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY is set; set both")
	}
	if keys.AccessKeyID != "" {
		return credentials.NewStaticV4(keys.AccessKeyID, keys.SecretAccessKey, keys.SessionToken), nil
	}
	file := &credentials.FileAWSCredentials{}
	keys, err := file.RetrieveWithCredContext(nil)
	named := os.Getenv("AWS_PROFILE")+os.Getenv("AWS_SHARED_CREDENTIALS_FILE") != ""
	if named && (err != nil || keys.AccessKeyID == "") { // the parser's error may quote a secret
		return nil, refuse("no keys can be read for the profile %q from %s; correct the file, AWS_PROFILE or AWS_SHARED_CREDENTIALS_FILE",
			cmp.Or(os.Getenv("AWS_PROFILE"), "default"), cmp.Or(os.Getenv("AWS_SHARED_CREDENTIALS_FILE"), "~/.aws/credentials"))
	}
	if !keys.Expiration.IsZero() { // a profile that renews them, which a worker may outlast
		return credentials.New(file), nil
	}
	return credentials.NewStaticV4(keys.AccessKeyID, keys.SecretAccessKey, keys.SessionToken), nil
}

// A connection is a client, and what its errors may say about it.
type connection struct {
	*minio.Client
	anonymous bool
}

func (o S3Options) connect() (*connection, error) {
	address, err := o.endpoint()
	if err != nil {
		return nil, err
	}
	keys, err := findKeys()
	if err != nil {
		return nil, err
	}
	secure := address.Scheme == "https"
	transport, err := minio.DefaultTransport(secure)
	if err != nil {
		return nil, err
	}
	transport.DialContext = impatient(transport.DialContext, cmp.Or(o.silence, maxSilence))
	if ca := cmp.Or(o.CA, os.Getenv("AWS_CA_BUNDLE")); ca != "" && secure {
		authorities, err := readAuthorities(ca)
		if err != nil {
			return nil, refuse("the S3 store's certificate authority: %w; give a PEM file with --s3-ca or AWS_CA_BUNDLE", err)
		}
		transport.TLSClientConfig = &tls.Config{RootCAs: authorities, MinVersion: tls.VersionTLS12}
	}
	client, err := minio.New(address.Host, &minio.Options{
		Creds:      keys,
		Secure:     secure,
		Transport:  transport,
		Region:     cmp.Or(o.Region, os.Getenv("AWS_REGION"), os.Getenv("AWS_DEFAULT_REGION")),
		MaxRetries: 4, // the queue tries a flight again
	})
	if err != nil {
		return nil, refuse("the S3 endpoint: %w; correct --s3-endpoint", err)
	}
	current, err := keys.GetWithContext(nil)
	return &connection{Client: client, anonymous: err == nil && current.AccessKeyID == ""}, nil
}

func readAuthorities(path string) (*x509.CertPool, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	pool, err := x509.SystemCertPool()
	if err != nil {
		pool = x509.NewCertPool()
	}
	if !pool.AppendCertsFromPEM(text) {
		return nil, fmt.Errorf("%s holds no certificate", path)
	}
	return pool, nil
}

// maxSilence ends a transfer that has stopped midway, which would otherwise hold its flight for ever.
const maxSilence = 2 * time.Minute

type dialer = func(ctx context.Context, network, address string) (net.Conn, error)

func impatient(dial dialer, silence time.Duration) dialer {
	return func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := dial(ctx, network, address)
		if err != nil {
			return nil, err
		}
		return impatientConn{conn, silence}, nil
	}
}

// An impatientConn fails once nothing has moved in either direction for some time.
type impatientConn struct {
	net.Conn
	silence time.Duration
}

func (c impatientConn) Read(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(c.silence)) // it fails only if reading does
	return c.Conn.Read(p)
}

func (c impatientConn) Write(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(c.silence)) // it fails only if writing does
	return c.Conn.Write(p)
}
