package broker

import (
	"crypto/rand"
	"crypto/tls"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/swath/swath/internal/base/secret"
	"github.com/swath/swath/internal/base/throttle"
)

const (
	daemonUser = "swath-daemon"
	adminUser  = "swath-admin"

	// admitTimeout is below the connect timeout of common clients, so that the
	// connections of those that gave up do not pile up while they wait.
	admitTimeout = 4 * time.Second
)

// An accessControl delays every client but the daemon until Admit is called, and refuses unknown ones.
type accessControl struct {
	password         secret.Secret
	admitted, closed chan struct{}
	admit, close     func()

	accounts  []Account // with none, anyone gets in
	clientIDs *clientIDs
	logins    *loginLimiter
	refusals  *throttle.Log

	listenerTLS, internalTLS *tls.Config
}

func newAccessControl(options Options, log *slog.Logger) (c *accessControl, err error) {
	c = &accessControl{
		password: secret.New(rand.Text()), admitted: make(chan struct{}), closed: make(chan struct{}),
		accounts: options.Accounts, refusals: throttle.New(log),
	}
	c.admit = sync.OnceFunc(func() { close(c.admitted) })
	c.close = sync.OnceFunc(func() { close(c.closed) })
	c.logins = newLoginLimiter(c.closed)
	c.clientIDs = loadClientIDs(options, log)
	c.listenerTLS, c.internalTLS, err = withInternalTLS(options.TLS)
	return c, err
}

// hasInternalLogin reports whether a client is the given one of this process's own users.
func (c *accessControl) hasInternalLogin(client *server.ClientOpts, user string) bool {
	return client.Username == user && c.password.Matches(client.Password)
}

// wait reports whether clients were admitted in time.
func (c *accessControl) wait() bool {
	select {
	case <-c.admitted:
		return true
	case <-c.closed:
	case <-time.After(admitTimeout):
	}
	return false
}

// An authenticator is the server's hook into each CONNECT.
type authenticator struct{ broker *Broker }

// Check runs on the client's own reading goroutine, so nothing that the client
// sent after its CONNECT is handled while Check waits.
func (a authenticator) Check(client server.ClientAuthentication) bool {
	b := a.broker
	if b.access.hasInternalLogin(client.GetOpts(), adminUser) {
		return true
	}
	daemon := b.access.hasInternalLogin(client.GetOpts(), daemonUser)
	if !daemon && len(b.access.accounts) > 0 {
		if err := a.applyACL(client); err != nil {
			b.access.refusals.Warn("the broker refused a client", slog.Any("from", client.RemoteAddress()), slog.String("cause", err.Error()))
			if errors.Is(err, errNoTurn) {
				a.hangUp(client)
			}
			return false
		}
	}
	if !daemon && !b.access.wait() {
		a.hangUp(client)
		return false
	}
	b.resume(client.GetID())
	return true
}

// hangUp keeps "not authorised" from a client, which might stop retrying.
func (a authenticator) hangUp(client server.ClientAuthentication) {
	_ = a.broker.server.DisconnectClientByID(client.GetID()) // fails only if it has gone
}

// applyACL limits a client to the topics and client ids of its account.
func (a authenticator) applyACL(client server.ClientAuthentication) error {
	own, err := a.broker.server.Connz(&server.ConnzOptions{CID: client.GetID()})
	if err != nil || len(own.Conns) == 0 {
		return errors.New("it has gone")
	}
	id := own.Conns[0].MQTTClient
	account, err := a.broker.access.logIn(client, id)
	if err != nil {
		return err
	}
	client.RegisterUser(&server.User{Username: account.Name, Permissions: account.permissions()})
	return a.broker.access.clientIDs.claim(account.Name, id)
}

// logIn finds a client's account, no sooner than the failures from its address allow.
func (c *accessControl) logIn(client server.ClientAuthentication, id string) (account *Account, err error) {
	attempt := login{from: sourceOf(client.RemoteAddress()), user: client.GetOpts().Username}
	if claimed := claimedAccount(c.accounts, client); claimed != nil {
		if claimed.certifies(client) && !claimed.Password.IsSet() {
			return claimed, nil // there is nothing to guess
		}
		if claimed.certifies(client) || c.clientIDs.holds(claimed.Name, id) {
			attempt.knownTo = claimed.Name
		}
	}
	err = c.logins.try(attempt, func() (err error) {
		account, err = identify(c.accounts, client)
		return err
	})
	return account, err
}
