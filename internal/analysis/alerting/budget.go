package alerting

import (
	"cmp"
	"slices"

	"github.com/swath/swath/online/alert"
)

// budgeted lists the kinds that nobody asked for by name.
var budgeted = [...]string{alert.KindNonlinear, alert.KindUnknown, alert.KindAnomaly}

// An alert waits among the queueLength strongest of its kind, until as many could have been sent.
const queueLength = 20

// A Budget limits the alerts of each budgeted kind to a rate in pixels flown, after
// a burst. Once the burst is spent, the strongest that waits is the next to pass.
// The zero value is ready, and the fields are exported so that they can be stored.
type Budget struct {
	Account Account

	// Queues holds the waiting alerts of each kind, strongest first. It is large, and
	// so QueuesChanged says when it is to be stored again. Whoever stores it clears that.
	Queues        Queues
	QueuesChanged bool
}

// An Account is the part of a budget that changes with every line.
type Account struct {
	Earned   float64                `json:"earned"`    // alerts of one kind, since the flight began
	Spent    [len(budgeted)]float64 `json:"spent"`     // of each kind's burst
	HeldBack int                    `json:"held_back"` // alerts that will never be raised
}

// Admit takes the alerts of a line of so many pixels, and returns those to raise now.
func (b *Budget) Admit(alerts []alert.Alert, pixels int, rules Rules) []alert.Alert {
	return b.admit(alerts, rules.Budget*float64(pixels)/1e6, rules)
}

// Flush takes a flight's last alerts and returns those to raise. Each kind may
// pass one more, so that the strongest of the last lines is not left waiting.
func (b *Budget) Flush(alerts []alert.Alert, rules Rules) []alert.Alert {
	alerts = b.admit(alerts, 1, rules)
	for kind := range b.Queues {
		b.keep(kind, nil)
	}
	return alerts
}

func (b *Budget) admit(alerts []alert.Alert, earned float64, rules Rules) []alert.Alert {
	b.Account.Earned += earned
	for kind, name := range budgeted {
		spent := &b.Account.Spent[kind]
		*spent = max(*spent-earned, 0)
		isOfKind := func(a alert.Alert) bool { return a.Kind == name }
		var arrivals []*queued
		for _, a := range alerts {
			if isOfKind(a) {
				arrivals = append(arrivals, &queued{Alert: a, Earned: b.Account.Earned})
			}
		}
		allowed := len(arrivals) + len(b.Queues[kind])
		if rules.Budget > 0 {
			allowed = min(allowed, max(int(float64(rules.Burst)-*spent), 0))
			*spent += float64(allowed)
		}
		if len(b.Queues[kind]) == 0 && allowed == len(arrivals) {
			continue
		}
		expired := func(q *queued) bool { return b.Account.Earned-q.Earned > queueLength }
		if allowed == 0 && len(arrivals) == 0 && !slices.ContainsFunc(b.Queues[kind], expired) {
			continue
		}
		candidates := slices.Concat(b.Queues[kind], arrivals)
		slices.SortStableFunc(candidates, func(a, b *queued) int { return cmp.Compare(b.Alert.Strength, a.Alert.Strength) })
		alerts = slices.DeleteFunc(alerts, isOfKind)
		for _, passed := range candidates[:allowed] {
			alerts = append(alerts, passed.Alert)
		}
		b.Account.HeldBack += len(arrivals) - allowed
		waiting := slices.DeleteFunc(candidates[allowed:], expired)
		b.keep(kind, waiting[:min(len(waiting), queueLength)])
	}
	return alerts
}

// keep replaces a kind's queue. An alert counts as held back only once it is in no queue.
func (b *Budget) keep(kind int, waiting []*queued) {
	if !slices.EqualFunc(waiting, b.Queues[kind], func(a, b *queued) bool { return a.Alert.ID == b.Alert.ID }) {
		b.QueuesChanged = true
	}
	b.Account.HeldBack += len(b.Queues[kind]) - len(waiting)
	b.Queues[kind] = waiting
}
