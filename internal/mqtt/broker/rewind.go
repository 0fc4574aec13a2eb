package broker

import (
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/swath/swath/internal/mqtt/topic"
)

const (
	// disconnectWait is how long a returning client waits for the server to notice
	// that its previous connection was closed.
	disconnectWait = 200 * time.Millisecond
	pollPeriod     = 10 * time.Millisecond
)

// resume prepares for the client on a new connection to get, without delay, the
// messages that it left unacknowledged.
//
// MQTT resends those first when a client returns. NATS leaves them to their
// timer, so that they come up to AckWait late and out of order, and a client
// that left with a full window gets nothing at all until then.
func (b *Broker) resume(connection uint64) {
	if previous := b.predecessor(connection); previous != nil && !b.ends(previous.Cid, disconnectWait) {
		// The link died silently. The server evicts the old connection once this
		// one is let in; anything resent before that would go down the dead link.
		go func() {
			if b.ends(previous.Cid, storeTimeout) {
				b.rewind(func(inbox string) bool { return slices.Contains(previous.Subs, inbox) })
			}
		}()
		return
	}
	b.rewind(func(inbox string) bool { return !b.hasSubscriber(inbox) })
}

// hasSubscriber reports whether anyone receives what is delivered to an internal subject.
func (b *Broker) hasSubscriber(inbox string) bool {
	return b.server.GlobalAccount().SubscriptionInterest(inbox)
}

// predecessor returns another connection with the same MQTT client id, or nil.
func (b *Broker) predecessor(connection uint64) *server.ConnInfo {
	own, err := b.server.Connz(&server.ConnzOptions{CID: connection})
	if err != nil || len(own.Conns) == 0 || own.Conns[0].MQTTClient == "" {
		return nil
	}
	for _, other := range b.sameClientID(connection, own.Conns[0].MQTTClient) {
		found, err := b.server.Connz(&server.ConnzOptions{CID: other, Subscriptions: true})
		if err == nil && len(found.Conns) > 0 && len(found.Conns[0].Subs) > 0 {
			return found.Conns[0]
		}
	}
	return nil
}

// sameClientID notes a connection's client id, and returns the other connections
// that have it. The server's own search reads clients that are still parsing
// their CONNECT, which is a data race.
func (b *Broker) sameClientID(connection uint64, id string) (others []uint64) {
	b.naming.Lock()
	defer b.naming.Unlock()
	for other, name := range b.names {
		if b.server.GetClient(other) == nil {
			delete(b.names, other)
		} else if name == id {
			others = append(others, other)
		}
	}
	if b.names == nil {
		b.names = map[uint64]string{}
	}
	b.names[connection] = id
	return others
}

// ends reports whether a connection is gone within the given time, while the broker runs.
func (b *Broker) ends(connection uint64, within time.Duration) bool {
	for deadline := time.Now().Add(within); time.Now().Before(deadline); {
		gone := b.server.GetClient(connection) == nil
		// The pause comes after the check, as subscriptions outlive their connection by a moment.
		select {
		case <-b.access.closed:
			return false
		case <-time.After(pollPeriod):
		}
		if gone {
			return true
		}
	}
	return false
}

// rewind moves subscriptions back to their first unacknowledged message. They
// are chosen by the internal subject on which their messages are delivered.
func (b *Broker) rewind(chosen func(inbox string) bool) {
	b.rewinding.Lock()
	defer b.rewinding.Unlock()
	streams, err := b.streams()
	for _, stream := range streams {
		for _, consumer := range stream.Consumer {
			share := windowShare(consumer, stream.Consumer)
			if err == nil && stream.Name == backlogStream && consumer.Config.MaxAckPending > share && chosen(consumer.Config.DeliverSubject) {
				err = b.narrow(consumer, share)
			}
			if err == nil && consumer.NumAckPending > 0 && chosen(consumer.Config.DeliverSubject) {
				err = b.resetConsumer(stream.Name, consumer.Name)
			}
		}
	}
	if err != nil {
		b.log.Warn("unacknowledged messages will be resent late", "within", AckWait, "error", err)
	}
}

// retainedRoom is the part of a returning client's window that its backlog may
// not fill. Retained messages share the window, and a line that finds it full
// is put off for AckWait, far behind its neighbours.
const retainedRoom = 48

// windowShare returns a subscription's part of Window. A session's subscriptions
// to alerts divide it, so that none is put off because the others have filled it.
func windowShare(consumer *server.ConsumerInfo, all []*server.ConsumerInfo) int {
	toAlerts := func(c *server.ConsumerInfo) bool { return strings.HasSuffix(c.Config.FilterSubject, "."+topic.Alerts) }
	if !toAlerts(consumer) {
		return Window
	}
	sharing := 0
	for _, other := range all {
		if toAlerts(other) && sessionHash(other) == sessionHash(consumer) {
			sharing++
		}
	}
	return max(Window/sharing, 1)
}

// narrow limits how many messages a subscription may leave unacknowledged.
func (b *Broker) narrow(consumer *server.ConsumerInfo, limit int) error {
	config := *consumer.Config
	config.MaxAckPending = limit
	return b.createConsumer(backlogStream, config, config.DeliverPolicy)
}
