package queue

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"
)

// States returns every job that the server remembers, by batch and name.
func (q *Queue) States(ctx context.Context) ([]State, error) {
	latest := map[string]State{}
	var cursor uint64
	err := persist(ctx, func(context.Context) error { // each of its requests has a time limit of its own
		return q.since(ctx, stateSubjects+">", &cursor, func(state State) { latest[state.key()] = state })
	})
	return slices.SortedFunc(maps.Values(latest), func(a, b State) int {
		return cmp.Or(cmp.Compare(a.Batch, b.Batch), cmp.Compare(a.Name, b.Name))
	}), explain(err)
}

// Workers returns the names of the workers that answer within half a second.
func (q *Queue) Workers() ([]string, error) {
	answers, err := q.conn.SubscribeSync(q.conn.NewInbox())
	if err != nil {
		return nil, err
	}
	defer func() { _ = answers.Unsubscribe() }() // fails only with the connection
	if err := q.conn.PublishRequest(workersSubject, answers.Subject, nil); err != nil {
		return nil, err
	}
	names := []string{}
	for deadline := time.Now().Add(500 * time.Millisecond); ; {
		answer, err := answers.NextMsg(time.Until(deadline))
		if err != nil { // the time is up, or nobody listens
			slices.Sort(names)
			return names, nil
		}
		names = append(names, string(answer.Data))
	}
}
