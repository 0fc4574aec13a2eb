package queue

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
)

// runHeader names the run that a job's message belongs to.
const runHeader = "Swath-Run"

// A Job is a unit of work. All jobs of a run have the same Batch and Run, and
// different names. One whose phase is already final is only recorded.
type Job struct {
	State
	Data []byte
}

// A run is one submission of a batch.
type run struct {
	*Queue
	id     string
	batch  string
	states map[string]*State // by name
	open   int               // how many are not final
	ended  func(State)
}

// Run submits jobs, and returns their states once all are final. It calls
// ended as each becomes so. The jobs replace any of the same batch and name.
// If ctx ends, the unfinished ones are cancelled; if this process dies, the
// workers carry on.
func (q *Queue) Run(ctx context.Context, jobs []Job, ended func(State)) ([]State, error) {
	r := &run{Queue: q, states: map[string]*State{}, ended: ended}
	states := make([]State, len(jobs))
	for i, job := range jobs {
		r.id = job.Run
		r.batch = job.Batch
		states[i] = job.State
		r.states[job.Name] = &states[i]
		if !job.Phase.Final() {
			r.open++
		}
	}
	err := r.submit(ctx, jobs)
	if err == nil {
		err = r.follow(ctx)
	}
	if err != nil {
		r.cancel(context.WithoutCancel(ctx))
	}
	return states, err
}

func (r *run) submit(ctx context.Context, jobs []Job) error {
	for _, job := range jobs {
		state := *r.states[job.Name]
		message := &nats.Msg{Subject: jobSubjects + state.key(), Data: job.Data, Header: nats.Header{runHeader: {r.id}}}
		id := jetstream.WithMsgID(r.id + state.key()) // so that a repeated request has no effect
		err := persist(ctx, func(ctx context.Context) error { return r.write(ctx, state, id) })
		if err == nil && !state.Phase.Final() {
			err = persist(ctx, func(ctx context.Context) error {
				_, err := r.js.PublishMsg(ctx, message, id)
				return err
			})
		}
		if err != nil {
			return fmt.Errorf("submitting %s: %w", job.Name, err)
		}
	}
	return nil
}

// follow polls, which needs nothing on the server that a lost node could take with it.
func (r *run) follow(ctx context.Context) error {
	var cursor uint64
	nextCheck := time.Now().Add(2 * r.beat)
	for {
		before := cursor
		err := r.since(ctx, stateSubjects+token(r.batch)+".*", &cursor, r.update)
		if r.open == 0 {
			return nil
		}
		if cursor != before {
			nextCheck = time.Now().Add(3 * r.beat)
		}
		if time.Now().After(nextCheck) && ctx.Err() == nil {
			nextCheck = time.Now().Add(30 * r.beat)
			if err := r.explainSilence(ctx, err); err != nil {
				return err
			}
		}
		if !sleep(ctx, r.beat/20) {
			return ctx.Err()
		}
	}
}

func (r *run) update(latest State) {
	state := r.states[latest.Name]
	if state == nil || state.Phase.Final() {
		return
	}
	if latest.Run == r.id {
		*state = latest
	} else {
		state.Phase = Cancelled
		state.Cause = "a later run into the same output took it over"
	}
	if state.Phase.Final() {
		r.open--
		r.ended(*state)
	}
}

// explainSilence logs why no job has a heartbeat, and fails if none ever will.
func (r *run) explainSilence(ctx context.Context, failure error) error {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	for _, state := range r.states {
		if failure == nil && !state.Phase.Final() {
			_, _, failure = r.read(ctx, state.key())
			break
		}
	}
	if errors.Is(failure, ErrLost) || errors.Is(failure, jetstream.ErrStreamNotFound) {
		return errors.New("the server has lost the batch; run it again, which skips the flights that are done")
	}
	if failure != nil {
		r.log.Warn("the server does not answer; still waiting", "cause", failure)
	} else if workers, err := r.Workers(); err == nil && len(workers) == 0 {
		r.log.Warn("no worker is connected; start one with swath batch worker", "waiting", r.open)
	} else if err == nil {
		r.log.Info("waiting for a worker to become free, or to take over", "workers", len(workers), "waiting", r.open)
	}
	return nil
}

// cancel does what it can in a short time. A job that it misses is merely done.
func (r *run) cancel(ctx context.Context) {
	ctx, stop := context.WithTimeout(ctx, 2*requestTimeout)
	defer stop()
	var group errgroup.Group
	group.SetLimit(32)
	for _, own := range r.states {
		if own.Phase.Final() {
			continue
		}
		group.Go(func() error {
			_, err := r.change(ctx, own.key(), func(state *State, _ uint64) error {
				if state.Run != r.id || state.Phase.Final() {
					return ErrLost
				}
				state.Phase = Cancelled
				return nil
			})
			return err
		})
	}
	_ = group.Wait() // see above
}
