package downlink

import (
	"context"
	"encoding/json"

	"github.com/swath/swath/internal/link"
	"github.com/swath/swath/internal/topic"
	"github.com/swath/swath/internal/wire"
	"github.com/swath/swath/online"
)

// announceModels publishes each sensor's model in force, if it is not the one last announced.
func (d *Downlink) announceModels(ctx context.Context, conn *link.Conn, announced map[string]*online.Model) error {
	for _, status := range d.status() {
		if status.Model == nil || status.Model == announced[status.Sensor] {
			continue
		}
		payload, err := json.Marshal(wire.ModelOf(status.Sensor, status.Flight, status.Model))
		if err != nil {
			return err
		}
		if err := conn.Publish(link.Message{Topic: topic.Of(status.Sensor, topic.Model), Payload: payload, Retain: true})(ctx); err != nil {
			return err
		}
		announced[status.Sensor] = status.Model
	}
	return nil
}
