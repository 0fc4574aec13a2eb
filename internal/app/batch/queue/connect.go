package queue

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/swath/swath/internal/base/secret"
)

// Options say how to reach a server.
type Options struct {
	URLs     []string // as ParseURL returns them
	User     string
	Password secret.Secret
	TLS      *tls.Config
	Log      *slog.Logger

	// Wait keeps trying a server that is not up yet. Refused credentials are an error all the same.
	Wait bool
}

// A Queue is a connection to the jobs on a server. It is safe for concurrent use.
type Queue struct {
	conn    *nats.Conn
	js      jetstream.JetStream
	log     *slog.Logger
	beat    time.Duration // between a worker's heartbeats
	release func()        // stops the embedded server, if there is one

	// Set by Prepare or Find.
	states jetstream.Stream
	offers jetstream.Consumer
}

// ParseURL completes a server's address. Its errors do not repeat one that may hold a password.
func ParseURL(text string) (string, error) {
	if strings.Contains(text, "@") {
		return "", errors.New("an address must hold no password, which other users could read; use --user and --password-file")
	}
	if !strings.Contains(text, "://") {
		text = "nats://" + text
	}
	parsed, err := url.Parse(text)
	if err != nil || parsed.Hostname() == "" || strings.Contains(text, ",") || parsed.Scheme != "nats" && parsed.Scheme != "tls" {
		return "", errors.New("write one address, as nats://HOST:4222 or tls://HOST:4222")
	}
	return parsed.Scheme + "://" + parsed.Host, nil
}

// Connect joins a server or a cluster. A connection that is lost later is made again, without limit.
func Connect(ctx context.Context, o Options) (*Queue, error) {
	options := []nats.Option{
		nats.Name("swath batch"), nats.UserInfo(o.User, o.Password.Reveal()),
		nats.MaxReconnects(-1), nats.ReconnectWait(500 * time.Millisecond), nats.IgnoreAuthErrorAbort(),
		nats.PingInterval(2 * time.Second), nats.MaxPingsOutstanding(2), // notices a node that lost power
		nats.ReconnectBufSize(-1), // a write that was given up must not arrive later
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(*nats.Conn, error) { o.Log.Warn("the connection to the server is lost; trying again") }),
		nats.ReconnectHandler(func(conn *nats.Conn) { o.Log.Info("connected again", "server", conn.ConnectedUrlRedacted()) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { o.Log.Warn("the server complains", "cause", err) }),
	}
	if o.TLS != nil {
		options = append(options, nats.Secure(o.TLS))
	}
	for try := 0; ; try++ {
		conn, err := nats.Connect(strings.Join(o.URLs, ","), options...)
		if err == nil {
			return newQueue(conn, o.Log, func() {})
		}
		if refusal := refused(err); refusal != nil {
			return nil, refusal
		}
		err = fmt.Errorf("no NATS server answers at %s (%w); check --server", strings.Join(o.URLs, ", "), err)
		if !o.Wait {
			return nil, err
		}
		if try%60 == 0 {
			o.Log.Warn("waiting for the server", "cause", err)
		}
		if !sleep(ctx, time.Second) {
			return nil, ctx.Err()
		}
	}
}

// refused words an error that waiting will not mend, and returns nil for any other.
func refused(err error) error {
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
		return fmt.Errorf("the server's certificate is not trusted (%w); check --ca", err)
	}
	switch text := strings.ToLower(err.Error()); {
	case errors.Is(err, nats.ErrSecureConnWanted):
		return errors.New("the server does not speak TLS; use nats://, without --ca, --cert and --key")
	case strings.Contains(text, "authorization violation"), strings.Contains(text, "remote error: tls"):
		return errors.New("the server refused the credentials; check --user, --password-file and --cert")
	}
	return nil
}

// Embed starts a server within this process, which opens no port and forgets everything at Close.
func Embed(log *slog.Logger) (*Queue, error) {
	dir, err := os.MkdirTemp("", "swath-queue-") // the server wants one even for streams in memory
	if err != nil {
		return nil, err
	}
	own, err := server.NewServer(&server.Options{
		DontListen: true, NoSigs: true, NoLog: true, MaxPayload: 8 << 20,
		JetStream: true, StoreDir: dir, JetStreamMaxMemory: 1 << 40, JetStreamMaxStore: 1 << 20,
	})
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	release := func() {
		own.Shutdown()
		own.WaitForShutdown()
		_ = os.RemoveAll(dir) // it holds no data
	}
	own.Start()
	conn, err := nats.Connect("", nats.InProcessServer(own), nats.Timeout(patience))
	if err != nil {
		release()
		return nil, fmt.Errorf("the embedded queue: %w", err)
	}
	return newQueue(conn, log, release)
}

func newQueue(conn *nats.Conn, log *slog.Logger, release func()) (*Queue, error) {
	q := &Queue{conn: conn, log: log, beat: time.Second, release: release}
	var err error
	if q.js, err = jetstream.New(conn); err != nil {
		q.Close()
		return nil, err
	}
	return q, nil
}

// Close ends the connection.
func (q *Queue) Close() {
	q.conn.Close()
	q.release()
}

// sleep reports whether the whole time passed.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
