package broker

import (
	"fmt"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// restoreConsumer creates a subscription's consumer if it is missing, and moves it back
// if its stream has lost its end: it would skip as many new messages as were lost.
func (b *Broker) restoreConsumer(stream server.StreamDetail, config *server.ConsumerConfig, clientID string) error {
	if config == nil {
		return nil
	}
	consumer := findConsumer(stream, config.Durable)
	last := stream.State.LastSeq
	switch {
	case consumer == nil:
		b.log.Warn("the broker had lost a subscription, and restored it", "client", clientID)
		return b.createConsumer(stream.Name, *config, server.DeliverAll)
	case consumer.Delivered.Stream <= last:
		return nil
	}
	b.log.Warn("the broker has lost the end of its backlog; lines that waited there will show as missing", "client", clientID)
	if consumer.AckFloor.Stream < last {
		return b.resetConsumer(stream.Name, consumer.Name)
	}
	return b.replaceConsumer(consumer, server.DeliverNew)
}

// resetConsumer moves a consumer back to its first unacknowledged message. The consumer
// itself answers that call, so none comes if its session has just ended.
func (b *Broker) resetConsumer(stream, name string) error {
	answered := make(chan error, 1)
	go func() { answered <- b.request(fmt.Sprintf(server.JSApiConsumerResetT, stream, name), nil) }()
	for {
		select {
		case err := <-answered:
			return err
		case <-time.After(disconnectWait):
		}
		streams, err := b.streams()
		if err != nil || findConsumer(findStream(streams, stream), name) == nil {
			return err
		}
	}
}

// Prune removes the consumers that belong to no session, which would fill the backlog for good.
// If a client has subscribed anew because its session was lost, it first inherits their messages.
// Call it once the daemon has subscribed, and before Admit.
func (b *Broker) Prune() error {
	sessions, err := b.sessions()
	if err != nil {
		return err
	}
	streams, err := b.streams()
	if err != nil {
		return err
	}
	backlog := findStream(streams, backlogStream)
	for _, consumer := range backlog.Consumer {
		if b.hasSubscriber(consumer.Config.DeliverSubject) || sessions[sessionHash(consumer)].owns(consumer) {
			continue
		}
		if err := b.handOver(consumer, backlog); err != nil {
			return err
		}
		if err := b.deleteConsumer(consumer); err != nil {
			return err
		}
	}
	return nil
}

// handOver gives an orphan's messages to its client's connected consumer of the same topics.
func (b *Broker) handOver(orphan *server.ConsumerInfo, backlog server.StreamDetail) error {
	if waiting(orphan) == 0 {
		return nil
	}
	for _, other := range backlog.Consumer {
		same := sessionHash(other) == sessionHash(orphan) && other.Config.FilterSubject == orphan.Config.FilterSubject
		if same && b.hasSubscriber(other.Config.DeliverSubject) {
			b.log.Warn("the broker had lost a session, and restored its backlog", "messages", waiting(orphan))
			return b.replaceConsumer(other, server.DeliverAll)
		}
	}
	b.log.Warn("the broker has lost a subscriber's session, and dropped what waited for it", "messages", waiting(orphan))
	return nil
}

// waiting returns how many messages a consumer's client has yet to acknowledge.
func waiting(consumer *server.ConsumerInfo) uint64 {
	return consumer.NumPending + uint64(consumer.NumAckPending)
}

func (b *Broker) replaceConsumer(consumer *server.ConsumerInfo, from server.DeliverPolicy) error {
	if err := b.deleteConsumer(consumer); err != nil {
		return err
	}
	return b.createConsumer(consumer.Stream, *consumer.Config, from)
}

// createConsumer creates or updates a consumer, with no more than Window messages in flight.
func (b *Broker) createConsumer(stream string, config server.ConsumerConfig, from server.DeliverPolicy) error {
	config.DeliverPolicy = from
	config.MaxAckPending = min(config.MaxAckPending, Window)
	create := server.CreateConsumerRequest{Stream: stream, Config: config}
	return call(b, fmt.Sprintf(server.JSApiDurableCreateT, stream, config.Durable), create, &server.ApiResponse{})
}

func (b *Broker) deleteConsumer(consumer *server.ConsumerInfo) error {
	return b.request(fmt.Sprintf(server.JSApiConsumerDeleteT, consumer.Stream, consumer.Name), nil)
}
