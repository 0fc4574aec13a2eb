// Package client connects to MQTT brokers.
//
// A [Conn] is one network connection, and dies with it; [Maintain] dials again.
// paho's own reconnection is off, because it completes the tokens of messages
// that the broker never saw, and retries wrong credentials in silence.
package client

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/swath/swath/internal/base/secret"
)

// Options say where to connect, and as whom.
type Options struct {
	URLs     []string // tried in turn
	ClientID string
	User     string
	Password secret.Secret
	TLS      *tls.Config

	// Refused, if set, is told by Maintain when credentials or certificates fail
	// before any connection has been made.
	Refused func(error)

	// Persistent asks the broker to keep messages while this ClientID is away.
	Persistent bool

	// Rejections asks for MQTT 5 where the broker speaks it, so that a message which it
	// does not take fails with ErrRejected. In 3.1.1 a broker may acknowledge and drop it.
	Rejections bool

	// Will, if set, is published by the broker when the connection breaks.
	Will *Message

	// Receive gets each message, in order, and must see to it that Ack is
	// called. Nothing is read from the broker while it blocks.
	Receive func(Delivery)

	// Meter, if set, is told the size of each MQTT packet sent, but for pings
	// and acknowledgements. It must not block.
	Meter func(bytes int)
}

// A Message is something to publish.
type Message struct {
	Topic   string
	Payload []byte
	Retain  bool
	Lossy   bool // QoS 0 instead of 1
}

// A Delivery is a message that has been received.
type Delivery = mqtt.Message

// A Conn is a connection to a broker.
type Conn struct {
	client  mqtt.Client
	url     string
	alive   context.Context // its cause is why the connection ended
	end     context.CancelCauseFunc
	meter   func(bytes int)
	closing sync.Once
	answers *answers // nil in MQTT 3.1.1

	payloads *payloads // nil if nothing is received
}

// Dial connects to the first broker that will have it.
func Dial(ctx context.Context, options Options) (*Conn, error) {
	var first error
	for _, url := range options.URLs {
		conn, err := negotiate(ctx, url, options)
		if err == nil {
			return conn, nil
		}
		if first == nil || refused(err) {
			first = fmt.Errorf("broker %s: %w", url, err)
		}
	}
	return nil, first
}

func dial(ctx context.Context, url string, options Options) (*Conn, error) {
	c := &Conn{url: url, meter: options.Meter}
	if c.meter == nil {
		c.meter = func(int) {}
	}
	c.alive, c.end = context.WithCancelCause(context.Background())
	config := mqtt.NewClientOptions().AddBroker(url).SetProtocolVersion(4).
		SetClientID(options.ClientID).SetUsername(options.User).SetPassword(options.Password.Reveal()).SetTLSConfig(options.TLS).
		SetCleanSession(!options.Persistent).SetAutoReconnect(false).SetAutoAckDisabled(true).
		SetLogger(slog.New(slog.DiscardHandler)). // its default builds a record for every debug message
		SetConnectTimeout(10 * time.Second).SetKeepAlive(keepAlive).SetPingTimeout(30 * time.Second).
		SetConnectionLostHandler(func(_ mqtt.Client, err error) { c.end(fmt.Errorf("connection to %s lost: %w", url, err)) })
	if options.Receive != nil {
		c.payloads = &payloads{}
		// The default handler is in place before the backlog, which precedes any subscription.
		config.SetDefaultPublishHandler(func(_ mqtt.Client, d mqtt.Message) { options.Receive(c.payloads.restore(d)) })
	}
	if will := options.Will; will != nil {
		config.SetBinaryWill(will.Topic, will.Payload, 1, will.Retain)
	}
	if options.Rejections {
		c.answers = &answers{}
	}
	c.client = mqtt.NewClient(config.SetCustomOpenConnectionFn(c.openLayers))
	err := c.wait(ctx, c.client.Connect())
	if err == nil {
		c.meter(options.sessionSize())
		return c, nil
	}
	c.Close()
	return nil, explain(err)
}

func (c *Conn) wait(ctx context.Context, token mqtt.Token) error {
	if token == nil {
		return c.Err()
	}
	select {
	case <-token.Done():
		return token.Error()
	case <-c.alive.Done():
		return c.Err()
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Done is closed when the connection has ended.
func (c *Conn) Done() <-chan struct{} { return c.alive.Done() }

// Err says why the connection ended.
func (c *Conn) Err() error { return context.Cause(c.alive) }

// Subscribe asks for topics at QoS 1.
func (c *Conn) Subscribe(ctx context.Context, filters ...string) error {
	return c.subscribe(ctx, 1, filters)
}

// SubscribeLossy asks for topics at QoS 0, whose messages need no acknowledgement.
func (c *Conn) SubscribeLossy(ctx context.Context, filters ...string) error {
	return c.subscribe(ctx, 0, filters)
}

func (c *Conn) subscribe(ctx context.Context, qos byte, filters []string) error {
	wanted := map[string]byte{}
	for _, filter := range filters {
		wanted[filter] = qos
		c.meter(c.sizeInVersion(packetSize(idSize + textSize(filter) + 1)))
	}
	token := c.client.SubscribeMultiple(wanted, nil)
	if err := c.wait(ctx, token); err != nil {
		return err
	}
	for filter, granted := range token.(*mqtt.SubscribeToken).Result() {
		if granted > 2 {
			return fmt.Errorf("broker %s refused the subscription to %s; check this account's rights", c.url, filter)
		}
	}
	return nil
}

// Publish starts to send a message, whose payload must not change until the
// returned function has waited for the broker's acknowledgement.
func (c *Conn) Publish(m Message) (wait func(context.Context) error) {
	qos := byte(1)
	if m.Lossy {
		qos = 0
	}
	c.meter(c.sizeInVersion(m.Size()))
	token := c.start(func() mqtt.Token { return c.client.Publish(m.Topic, qos, m.Retain, m.Payload) })
	return func(ctx context.Context) error {
		if err := c.wait(ctx, token); err != nil || c.answers == nil || m.Lossy {
			return err
		}
		return c.answers.rejection(token.(*mqtt.PublishToken).MessageID(), m.Topic)
	}
}

// Flush waits until the broker has read all that was written, Lossy messages
// too. MQTT has no packet for that, so it cancels a subscription that was never made.
func (c *Conn) Flush(ctx context.Context) error {
	const unused = "swath/flush"
	return c.Unsubscribe(ctx, unused)
}

// start makes a call that paho blocks while the socket is full. It returns nil if the connection ends first.
func (c *Conn) start(call func() mqtt.Token) mqtt.Token {
	started := make(chan mqtt.Token, 1)
	go func() { started <- call() }()
	select {
	case token := <-started:
		return token
	case <-c.Done():
		return nil
	}
}

// Close disconnects, and discards the will.
func (c *Conn) Close() {
	c.end(errors.New("the connection is closed"))
	c.closing.Do(func() { c.client.Disconnect(500) })
}
