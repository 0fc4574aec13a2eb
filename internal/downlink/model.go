package downlink

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/swath/swath/internal/link"
	"github.com/swath/swath/internal/pipeline"
	"github.com/swath/swath/internal/topic"
	"github.com/swath/swath/internal/wire"
	"github.com/swath/swath/storage"
)

// modelCredit is how many bytes of waiting alerts go between two models. A
// model of a few kilobytes thus neither delays the strongest nor starves.
const modelCredit = 64 << 10

type modelID struct {
	flight  storage.FlightKey
	version int
}

// announceModel publishes one model in force that this connection has not carried yet.
func (s *sender) announceModel(ctx context.Context, sensors []pipeline.Status) (sent bool, err error) {
	if s.queue.Len() > 0 && s.credit < modelCredit {
		return false, nil
	}
	for _, status := range sensors {
		id := modelID{status.Key, status.ModelVersion}
		if id.version == 0 || id == s.announced[status.Sensor] {
			continue
		}
		model, err := s.Store.Model(id.flight, id.version)
		if errors.Is(err, storage.ErrNotFound) {
			continue
		} else if err != nil {
			return false, err
		}
		payload, err := json.Marshal(wire.ModelOf(status.Sensor, status.Flight, model))
		if err != nil {
			return false, err
		}
		s.announced[status.Sensor], s.credit = id, 0
		return true, s.conn.Publish(link.Message{Topic: topic.Of(status.Sensor, topic.Model), Payload: payload, Retain: true})(ctx)
	}
	return false, nil
}
