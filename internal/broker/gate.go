package broker

import (
	"crypto/rand"
	"crypto/subtle"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const (
	daemonUser = "swath-daemon"
	adminUser  = "swath-admin"

	// longestWait is below the connect timeout of common clients, so that the
	// connections of those that gave up do not pile up at the gate.
	longestWait = 4 * time.Second
)

// A gate holds back every client but the daemon until it is opened.
type gate struct {
	password         string
	admitted, closed chan struct{}
	admit, close     func()
}

func newGate() *gate {
	g := &gate{password: rand.Text(), admitted: make(chan struct{}), closed: make(chan struct{})}
	g.admit = sync.OnceFunc(func() { close(g.admitted) })
	g.close = sync.OnceFunc(func() { close(g.closed) })
	return g
}

// knows reports whether a client is the given one of this process's own users.
func (g *gate) knows(client *server.ClientOpts, user string) bool {
	return client.Username == user && subtle.ConstantTimeCompare([]byte(client.Password), []byte(g.password)) == 1
}

// wait reports whether the gate opened in time.
func (g *gate) wait() bool {
	select {
	case <-g.admitted:
		return true
	case <-g.closed:
	case <-time.After(longestWait):
	}
	return false
}

// An authenticator is the server's hook into each CONNECT.
type authenticator struct{ broker *Broker }

// Check runs on the client's own reading goroutine, so nothing that the client
// sent after its CONNECT is handled while Check waits.
func (a authenticator) Check(client server.ClientAuthentication) bool {
	b := a.broker
	if b.gate.knows(client.GetOpts(), adminUser) {
		return true
	}
	if !b.gate.knows(client.GetOpts(), daemonUser) && !b.gate.wait() {
		// Hanging up first keeps "not authorised" from the client, which might
		// stop retrying. The only error is that it has already gone.
		_ = b.server.DisconnectClientByID(client.GetID())
		return false
	}
	b.resume(client.GetID())
	return true
}
