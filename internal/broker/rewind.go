package broker

import (
	"bufio"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const rewindTimeout = 10 * time.Second

// rewind moves each absent subscriber back to its first unacknowledged message.
//
// MQTT resends such messages first when a client returns. NATS leaves them to
// their timer, so that they come up to AckWait late and out of order, and a
// client that left with a full window gets nothing at all until then.
func (b *Broker) rewind() error {
	b.rewinding.Lock()
	defer b.rewinding.Unlock()
	state, err := b.server.Jsz(&server.JSzOptions{Accounts: true, Streams: true, Consumer: true})
	if err != nil {
		return err
	}
	for _, account := range state.AccountDetails {
		for _, stream := range account.Streams {
			for _, consumer := range stream.Consumer {
				if consumer.PushBound || consumer.NumAckPending == 0 {
					continue
				}
				if err := b.request(fmt.Sprintf(server.JSApiConsumerResetT, stream.Name, consumer.Name)); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// request makes one JetStream call without arguments, over an in-memory
// connection. Three lines of the text protocol spare the binary a second client library.
func (b *Broker) request(subject string) error {
	conn, err := b.server.InProcessConn()
	if err != nil {
		return err
	}
	defer conn.Close()
	if err := conn.SetDeadline(time.Now().Add(rewindTimeout)); err != nil {
		return err
	}
	lines := bufio.NewScanner(conn)
	lines.Scan() // the server's greeting
	const call = "CONNECT {\"verbose\":false,\"user\":%q,\"pass\":%q}\r\nSUB $swath.reply 1\r\nPUB %s $swath.reply 0\r\n\r\n"
	if _, err := fmt.Fprintf(conn, call, rewindUser, b.gate.password, subject); err != nil {
		return err
	}
	for lines.Scan() {
		if !strings.HasPrefix(lines.Text(), "MSG ") || !lines.Scan() {
			continue
		}
		var reply server.ApiResponse
		if err := json.Unmarshal(lines.Bytes(), &reply); err != nil {
			return err
		}
		return reply.ToError()
	}
	return fmt.Errorf("no answer to %s", subject)
}
