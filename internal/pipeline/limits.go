package pipeline

import (
	"errors"
	"slices"
	"time"
)

// A live sensor may begin flightBurst flights at once, and then one for each
// flightEvery. Each costs a model and a record in memory. Lines past the limit are
// lost, so it lies far above any backlog of real flights.
const (
	flightBurst = 1000
	flightEvery = time.Second
)

var errTooManyFlights = errors.New("too many new flights")

// An allowance limits how fast one sensor begins flights.
type allowance struct {
	whole  time.Time // when it will be unspent again
	warned time.Time
}

// mayBegin spends the allowance for one flight, if there is any.
func (p *Pipeline) mayBegin(s *sensor) bool {
	a, now := &s.allowance, time.Now()
	owed := max(a.whole.Sub(now), 0) + flightEvery
	if !p.Live || owed <= flightBurst*flightEvery {
		a.whole = now.Add(owed)
		return true
	}
	if now.Sub(a.warned) > time.Minute {
		a.warned = now
		p.Log.Warn("lines of new flights are skipped, since the camera begins too many; keep one flight id and shape, and number the lines upwards", "sensor", s.id)
	}
	return false
}

// starting reports whether one of the sensor's flights is having its first model
// made. The others wait, which bounds the memory that one camera can claim.
func (s *sensor) starting() bool {
	return slices.ContainsFunc(s.flights, func(f *flight) bool { return f.working != nil && f.start.running })
}
