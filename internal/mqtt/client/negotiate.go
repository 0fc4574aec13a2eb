package client

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/url"
	"os"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"
	"golang.org/x/net/proxy"
)

// negotiate connects in MQTT 5 if the options ask for it and the broker speaks it, and otherwise in 3.1.1.
func negotiate(ctx context.Context, url string, options Options) (*Conn, error) {
	conn, err := dial(ctx, url, options)
	if !options.Rejections {
		return conn, err
	}
	older := options
	older.Rejections = false
	if errors.Is(err, errHungUp) {
		// Some older brokers hang up on version 5, but so does a broken link.
		// Only a second hang-up, after 3.1.1 has got through, counts as an answer.
		if conn, err = dial(ctx, url, older); err != nil {
			return nil, err
		}
		conn.Close()
		conn.meter(options.sessionSize())
		conn, err = dial(ctx, url, options)
	}
	if !errors.Is(err, errHungUp) && !errors.Is(err, packets.ErrorRefusedBadProtocolVersion) {
		return conn, err
	}
	if conn, err = dial(ctx, url, older); err == nil {
		conn.meter(options.sessionSize())
	}
	return conn, err
}

// openLayers returns the connection as paho is to see it.
func (c *Conn) openLayers(address *url.URL, options mqtt.ClientOptions) (net.Conn, error) {
	conn, err := open(address, options)
	if err != nil {
		return nil, err
	}
	if c.answers != nil {
		conn = newVersion5(conn, c.answers)
	}
	if c.payloads != nil {
		conn = newDirectReader(conn, c.payloads)
	}
	return conn, nil
}

// open makes the network connection for an address from [ParseURL], as paho does for its own.
func open(address *url.URL, options mqtt.ClientOptions) (net.Conn, error) {
	if address.Scheme == "ws" || address.Scheme == "wss" {
		return mqtt.NewWebsocket(address.String(), options.TLSConfig, options.ConnectTimeout, options.HTTPHeaders, options.WebsocketOptions)
	}
	plain := address.Scheme == "tcp" || address.Scheme == "mqtt"
	var dialer proxy.Dialer = options.Dialer
	if plain || os.Getenv("all_proxy") != "" {
		dialer = proxy.FromEnvironmentUsing(options.Dialer)
	}
	conn, err := dialer.Dial("tcp", address.Host)
	if err != nil || plain {
		return conn, err
	}
	config := cmp.Or(options.TLSConfig, &tls.Config{}).Clone()
	config.ServerName = cmp.Or(config.ServerName, address.Hostname())
	secured := tls.Client(conn, config)
	ctx, cancel := context.WithTimeout(context.Background(), options.ConnectTimeout)
	defer cancel()
	if err := secured.HandshakeContext(ctx); err != nil {
		_ = conn.Close() // the handshake's error says more
		return nil, err
	}
	return secured, nil
}
