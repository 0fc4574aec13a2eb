package ground

import (
	"context"
	"encoding/json"

	"github.com/swath/swath/internal/console"
	"github.com/swath/swath/internal/mqtt/client"
	"github.com/swath/swath/internal/mqtt/topic"
	"github.com/swath/swath/internal/mqtt/wire"
	"github.com/swath/swath/internal/store/review"
)

// Actions returns what the station's console may change. With control, it sends commands under the station's account.
func (s *Station) Actions(control bool) (actions console.Actions) {
	if s.State != "" {
		actions.Reviews = &review.Log{Dir: s.State}
	}
	if control {
		actions.Command = func(ctx context.Context, sensor string, command wire.Control) (wire.Reply, error) {
			return Ask(ctx, s.Link, sensor, command)
		}
	}
	return actions
}

// Ask publishes a command and waits for its reply.
func Ask(ctx context.Context, options client.Options, sensor string, order wire.Control) (reply wire.Reply, err error) {
	replies := make(chan wire.Reply, 1)
	options.ClientID = client.FreshID("control")
	options.Receive = func(delivery client.Delivery) {
		defer delivery.Ack()
		var reply wire.Reply
		if json.Unmarshal(delivery.Payload(), &reply) == nil && reply.ID == order.ID && len(replies) == 0 {
			replies <- reply
		}
	}
	payload, err := json.Marshal(order)
	if err != nil {
		return reply, err
	}
	conn, err := client.Dial(ctx, options)
	if err != nil {
		return reply, err
	}
	defer conn.Close()
	// The session ends with this connection, so QoS 1 would keep nothing. It would need
	// a consumer, which a NATS cluster can fail to make for a while after losing a node.
	if err := conn.SubscribeLossy(ctx, topic.Of(sensor, topic.Reply)); err != nil {
		return reply, err
	}
	if err := conn.Publish(client.Message{Topic: topic.Of(sensor, topic.Control), Payload: payload})(ctx); err != nil {
		return reply, err
	}
	select {
	case reply = <-replies:
		return reply, nil
	case <-conn.Done():
		return reply, conn.Err()
	case <-ctx.Done():
		return reply, ctx.Err()
	}
}
