package downlink

import (
	"context"
	"math"
	"time"

	"github.com/swath/swath/internal/mqtt/client"
	"github.com/swath/swath/internal/mqtt/topic"
	"github.com/swath/swath/internal/mqtt/wire"
	"github.com/swath/swath/internal/pipeline"
	"github.com/swath/swath/internal/product/picture"
	"github.com/swath/swath/internal/store/db"
)

const (
	stripEvery = time.Second

	// A strip is from minCells to maxCells wide, with about cellBytes a cell.
	minCells, maxCells = 16, 256
	cellBytes          = 6

	// slotBytes is how much of a strip counts as one message of the window.
	slotBytes = 4 << 10

	// maxStripLines bounds what one strip reads from the store.
	maxStripLines = 1024
)

// A strip records a sensor's latest quick look.
type strip struct {
	status pipeline.Status // the latest seen
	seen   db.LineSet      // the lines that were shown or skipped
	sent   time.Time
}

// stripStep returns the side of a cell in pixels. The width follows the square
// root of the budget, since halving a cell's side takes four times the bytes.
func stripStep(samples, budget int) int {
	cells := maxCells
	if budget > 0 {
		cells = min(max(int(math.Sqrt(float64(budget))), minCells), maxCells)
	}
	return max((samples+cells-1)/cells, 1)
}

// received returns the lines of a sensor's flight. Only one with gaps needs the store.
func (s *sender) received(status pipeline.Status) db.LineSet {
	if status.MissingLines == 0 && status.Lines > 0 {
		return db.LineSet{{0, status.Lines - 1}}
	}
	flight, err := s.Store.Flight(status.Key)
	if err != nil {
		return nil // it has been deleted
	}
	return flight.Received
}

// newestRows picks the last rows that fit in some bytes, of the lines from done up to end.
func newestRows(done, end, samples, step, bytes int) (from, count int) {
	if end <= done || samples == 0 {
		return 0, 0
	}
	width := (samples + step - 1) / step
	rows := max(min(bytes/(width*cellBytes), maxStripLines/step), 1)
	from = max(done/step, (end+step-1)/step-rows) * step
	return from, end - from
}

// sendQuicklook sends a strip of the sensor that has waited longest, if the budget has gone unused.
func (s *sender) sendQuicklook(ctx context.Context, sensors []pipeline.Status) (sent bool, err error) {
	if !s.Quicklooks || !s.budget.idle() {
		return false, nil
	}
	bytes := s.window.size * slotBytes
	if s.Budget > 0 {
		bytes = min(bytes, s.Budget)
	}
	var (
		chosen strip
		ranges [][2]int
	)
	oldest := time.Now().Add(-stripEvery)
	for _, status := range sensors {
		last := s.follow(status)
		if status.ModelVersion == 0 || status.HeldLines > 0 || status.Samples == 0 || last.sent.After(oldest) {
			continue
		}
		lines := drawable(s.received(status), stripStep(status.Samples, s.Budget), status.Ended)
		if waiting := unseen(lines, last.seen); len(waiting) > 0 {
			chosen = strip{status, lines, time.Now()}
			ranges = waiting
			oldest = last.sent
		}
	}
	if len(ranges) == 0 {
		return s.backfill(ctx, bytes)
	}
	status := chosen.status
	s.strips[status.Sensor] = chosen
	shown := &ranges[longest(ranges)]
	from, count := newestRows(shown[0], shown[1]+1, status.Samples, stripStep(status.Samples, s.Budget), bytes)
	shown[1] = from - 1
	s.skip(status, ranges)
	return s.sendStrip(ctx, status, from, count, from > shown[0])
}

// sendStrip publishes some lines. Full means that more were waiting than fit.
func (s *sender) sendStrip(ctx context.Context, chosen pipeline.Status, from, count int, full bool) (sent bool, err error) {
	payload, err := s.drawStrip(chosen, from, count, stripStep(chosen.Samples, s.Budget))
	if err != nil { // no reason to drop the connection that carries the alerts
		s.Log.Warn("a quick look was left out", "sensor", chosen.Sensor, "cause", err)
		return false, nil
	}
	began := time.Now()
	if err := s.conn.Publish(client.Message{Topic: topic.Of(chosen.Sensor, topic.Quicklook), Payload: payload, Lossy: true})(ctx); err != nil {
		return false, err
	}
	// Unacknowledged strips would pile up in the socket, ahead of the next alert.
	err = s.conn.Flush(ctx)
	s.window.observe(time.Since(began), full)
	return true, err
}

func (s *sender) drawStrip(status pipeline.Status, from, count, step int) ([]byte, error) {
	flight, err := s.Store.Flight(status.Key)
	if err != nil {
		return nil, err
	}
	m, err := picture.Read(s.Store, flight, from, count, step)
	if err != nil {
		return nil, err
	}
	if err := s.placeStrip(flight, m, count); err != nil {
		return nil, err
	}
	// The latest version, as of after those lines were read, has all their classes.
	if flight, err = s.Store.Flight(status.Key); err != nil {
		return nil, err
	}
	legend, err := s.legend(status.Sensor, modelID{status.Key, flight.Models})
	if err != nil {
		return nil, err
	}
	look := wire.Quicklook{
		Flight: status.Flight, Samples: status.Samples, ModelVersion: status.ModelVersion,
		TrueColour: legend.trueColour, Classes: legend.classes, Map: m,
	}
	m.Widen(len(look.Classes))
	return look.MarshalBinary()
}

// A legend is what a quick look says about its model.
type legend struct {
	model      modelID
	classes    []string
	trueColour bool
}

// legend keeps a sensor's latest, since a model is slow to read.
func (s *sender) legend(sensor string, id modelID) (legend, error) {
	if s.legends[sensor].model != id {
		model, err := s.Store.Model(id.flight, id.version)
		if err != nil {
			return legend{}, err
		}
		_, trueColour := model.ColourBands()
		s.legends[sensor] = legend{id, model.Classes(), trueColour}
	}
	return s.legends[sensor], nil
}
