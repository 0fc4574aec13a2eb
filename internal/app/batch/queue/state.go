package queue

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A Phase is how far a job has come.
type Phase string

// The phases. All but the first two are final.
const (
	Waiting   Phase = "waiting"
	Running   Phase = "running"
	Done      Phase = "done"
	Skipped   Phase = "skipped" // an earlier run did it
	Failed    Phase = "failed"
	Cancelled Phase = "cancelled"
)

// Final reports whether no worker will take the job any more.
func (p Phase) Final() bool { return p != Waiting && p != Running }

// A State is what the server knows of a job. Its JSON is stored there.
type State struct {
	Batch string `json:"batch"`
	Name  string `json:"name"`
	Input string `json:"input"`
	Bytes int64  `json:"bytes"` // of the input
	Run   string `json:"run"`   // the submission; a later one replaces the job
	Phase Phase  `json:"state"`

	Tries  int       `json:"tries"`
	Worker string    `json:"worker,omitempty"` // of the latest try
	Claim  string    `json:"claim,omitempty"`  // is new for each try
	Cause  string    `json:"cause,omitempty"`  // why the latest try failed
	Time   time.Time `json:"time"`             // of the latest change, by the writer's clock
}

// ErrLost means that a job has passed to another worker or run, or was cancelled.
var ErrLost = errors.New("the job was cancelled or taken over")

var (
	errHeld       = errors.New("another worker holds the job")
	errUnreadable = errors.New("the server holds a job's state that this version cannot read")
)

// token makes any text fit to be a part of a subject.
func token(text string) string {
	sum := sha256.Sum256([]byte(text))
	return fmt.Sprintf("%x", sum[:12])
}

func (s *State) key() string { return token(s.Batch) + "." + token(s.Name) }

// read asks the stream's leader, since a replica may lag. It returns ErrLost if there is no state.
func (q *Queue) read(ctx context.Context, key string) (state State, sequence uint64, err error) {
	message, err := q.states.GetLastMsgForSubject(ctx, stateSubjects+key)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return state, 0, ErrLost
	}
	if err != nil {
		return state, 0, err
	}
	if json.Unmarshal(message.Data, &state) != nil {
		return state, 0, errUnreadable
	}
	return state, message.Sequence, nil
}

func (q *Queue) write(ctx context.Context, state State, options ...jetstream.PublishOpt) error {
	state.Time = time.Now().UTC()
	data, err := json.Marshal(state)
	if err == nil {
		_, err = q.js.Publish(ctx, stateSubjects+state.key(), data, options...)
	}
	return err
}

// change edits a state, and starts again if another wrote meanwhile. A write
// whose answer was lost is also repeated, so edit may meet its own result.
func (q *Queue) change(ctx context.Context, key string, edit func(state *State, sequence uint64) error) (state State, err error) {
	err = persist(ctx, func(ctx context.Context) (err error) {
		var sequence uint64
		if state, sequence, err = q.read(ctx, key); err != nil {
			return err
		}
		if err := edit(&state, sequence); err != nil {
			return err
		}
		return q.write(ctx, state, jetstream.WithExpectLastSequencePerSubject(sequence))
	})
	return state, err
}

// since visits the states under a subject that were written after the cursor, and moves it on.
func (q *Queue) since(ctx context.Context, subject string, cursor *uint64, visit func(State)) error {
	for {
		once, cancel := context.WithTimeout(ctx, requestTimeout)
		message, err := q.states.GetMsg(once, *cursor+1, jetstream.WithGetMsgSubject(subject))
		cancel()
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil
		}
		if err != nil {
			return err
		}
		*cursor = message.Sequence
		var state State
		if json.Unmarshal(message.Data, &state) == nil {
			visit(state)
		}
	}
}
