package chain

import (
	"encoding/json"
	"errors"
	"fmt"
)

// follow puts the learnt background in force. One whose tables cannot be built is
// passed over, since the last will do until the next is learnt.
func (c *Chain) follow() {
	learnt := c.follower.Learnt()
	if set, err := learnt.Set(c.Model()); err == nil && c.processor.Follow(set) == nil {
		c.noise = set.Noise
		c.threshold = set.Threshold
		c.stages = set.Stages
		c.anomalies.Use(learnt.Anomaly)
	}
}

// Noise returns the standard deviation of each band that is in force. The caller must not change it.
func (c *Chain) Noise() []float64 { return c.noise }

// Threshold returns the nonlinearity detector's threshold that is in force.
func (c *Chain) Threshold() float64 { return c.threshold }

// The keys of the chain's own records.
const (
	healthKey  = "health"
	accountKey = "budget/account"
	queuesKey  = "budget/queues"
)

// Save passes to put the records of the chain's running state that have changed
// since the last call. Store them with the results. They are put's to keep.
func (c *Chain) Save(put func(key string, value []byte)) error {
	err := errors.Join(putJSON(put, healthKey, &c.monitor.State), putJSON(put, accountKey, &c.budget.Account))
	if err == nil && c.budget.QueuesChanged {
		var text []byte
		if text, err = c.budget.Queues.MarshalJSON(); err == nil { // json.Marshal would parse it all again
			put(queuesKey, text)
		}
		c.budget.QueuesChanged = false
	}
	if err != nil || c.follower == nil {
		return err
	}
	c.anomalies.Save(put)
	return c.follower.Save(put)
}

// SaveFinal passes to put the few records that replace all others once a flight is complete.
func (c *Chain) SaveFinal(put func(key string, value []byte)) error {
	if err := putJSON(put, accountKey, &c.budget.Account); err != nil || c.follower == nil {
		return err
	}
	c.anomalies.MarkUnsaved()
	return c.follower.SaveFinal(put)
}

// Restore takes a new chain to where the latest of the saved records leave it.
func (c *Chain) Restore(records map[string][]byte) error {
	err := errors.Join(
		getJSON(records, healthKey, &c.monitor.State),
		getJSON(records, accountKey, &c.budget.Account),
		getJSON(records, queuesKey, &c.budget.Queues),
	)
	if err != nil || c.follower == nil {
		return err
	}
	if err := errors.Join(c.follower.Restore(records), c.anomalies.Restore(records)); err != nil {
		return err
	}
	c.follow()
	return nil
}

func putJSON[T any](put func(key string, value []byte), key string, value *T) error {
	text, err := json.Marshal(value)
	if err == nil {
		put(key, text)
	}
	return err
}

// getJSON leaves the value as it is if there is no such record.
func getJSON[T any](records map[string][]byte, key string, value *T) error {
	if records[key] == nil {
		return nil
	}
	if err := json.Unmarshal(records[key], value); err != nil {
		return fmt.Errorf("the stored state %q is damaged: %w", key, err)
	}
	return nil
}
