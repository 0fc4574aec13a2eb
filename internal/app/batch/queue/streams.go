package queue

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The subjects lie outside "swath.", which a server's MQTT listener gives to the sensors' topics.
const (
	jobStream      = "SWATH_JOBS"
	stateStream    = "SWATH_STATES"
	consumerName   = "workers"
	jobSubjects    = "swath-batch.job."
	stateSubjects  = "swath-batch.state."
	workersSubject = "swath-batch.workers"
)

const (
	// A job is offered again after silentBeats without a heartbeat. Its new
	// worker listens for watchedBeats more, since a server's election also
	// silences every worker.
	silentBeats  = 6
	watchedBeats = 4

	// A request that meets an election is never answered, so it is repeated.
	requestTimeout = 2 * time.Second
	patience       = time.Minute

	// kept is how long a server remembers a job.
	kept = 90 * 24 * time.Hour
)

// ErrUnused is returned by Find for a server that has had neither a batch nor a worker.
var ErrUnused = errors.New("the server has no batches")

// Prepare makes the streams, unless they exist. It or Find must precede any other use.
func (q *Queue) Prepare(ctx context.Context) error {
	return explain(persist(ctx, func(ctx context.Context) (err error) {
		q.states, q.offers, err = q.declare(ctx)
		return err
	}))
}

// Find is Prepare for one who only reads.
func (q *Queue) Find(ctx context.Context) error {
	err := persist(ctx, func(ctx context.Context) (err error) {
		q.states, err = q.js.Stream(ctx, stateStream)
		return err
	})
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return ErrUnused
	}
	return explain(err)
}

func (q *Queue) declare(ctx context.Context) (jetstream.Stream, jetstream.Consumer, error) {
	states, err := q.stream(ctx, jetstream.StreamConfig{Name: stateStream, Subjects: []string{stateSubjects + ">"}, MaxMsgsPerSubject: 1})
	if err != nil {
		return nil, nil, err
	}
	jobs, err := q.stream(ctx, jetstream.StreamConfig{Name: jobStream, Subjects: []string{jobSubjects + ">"}, Retention: jetstream.WorkQueuePolicy})
	if err != nil {
		return nil, nil, err
	}
	offers, err := jobs.Consumer(ctx, consumerName)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		// Tries are counted in the states, so deliveries have no limit.
		offers, err = jobs.CreateConsumer(ctx, jetstream.ConsumerConfig{Durable: consumerName, AckWait: silentBeats * q.beat, MaxAckPending: -1, MaxWaiting: 1 << 14})
	}
	return states, offers, err
}

// stream leaves one that exists as it is, so that a worker can join while a node is down.
func (q *Queue) stream(ctx context.Context, config jetstream.StreamConfig) (jetstream.Stream, error) {
	stream, err := q.js.Stream(ctx, config.Name)
	if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return stream, err
	}
	config.MaxAge = kept
	if q.conn.ConnectedClusterName() != "" {
		config.Replicas = 3
	}
	if q.conn.Opts.InProcessServer != nil {
		config.Storage = jetstream.MemoryStorage
	}
	return q.js.CreateStream(ctx, config)
}

// persist repeats a request for as long as its failure may be due to a lost node, up to patience.
func persist(ctx context.Context, request func(context.Context) error) error {
	for began := time.Now(); ; {
		once, cancel := context.WithTimeout(ctx, requestTimeout)
		err := request(once)
		cancel()
		if err == nil || lasting(err) || time.Since(began) > patience {
			return err
		}
		if !sleep(ctx, 100*time.Millisecond) {
			return ctx.Err()
		}
	}
}

func lasting(err error) bool {
	for _, known := range []error{
		jetstream.ErrStreamNotFound, jetstream.ErrJetStreamNotEnabled, jetstream.ErrJetStreamNotEnabledForAccount,
		nats.ErrMaxPayload, nats.ErrConnectionClosed, ErrLost, errHeld, errUnreadable,
	} {
		if errors.Is(err, known) {
			return true
		}
	}
	return false
}

func explain(err error) error {
	if err == nil || errors.Is(err, context.Canceled) {
		return err
	}
	return fmt.Errorf("the server keeps no queue (%w); the account needs JetStream, and a cluster needs three nodes up for its first batch and two later", err)
}
