package alerting

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/swath/swath/online/alert"
)

// Queues holds the waiting alerts of each budgeted kind.
type Queues [len(budgeted)][]*queued

// A queued alert does not change while it waits.
type queued struct {
	Alert  alert.Alert
	Earned float64 // when it came

	encoded []byte // as a storedAlert, once it has been
}

// A storedAlert adds what an alert's own JSON leaves out.
type storedAlert struct {
	Alert    alert.Alert  `json:"alert"`
	Earned   float64      `json:"earned"`
	Measured []float32    `json:"measured,omitempty"`
	Corners  [][2]float32 `json:"corners,omitempty"`
}

// MarshalJSON encodes each alert only once, since it has hundreds of numbers
// and stays while many others come and go.
func (queues Queues) MarshalJSON() (text []byte, err error) {
	var lists [][]byte
	for _, queue := range queues {
		var entries [][]byte
		for _, q := range queue {
			if q.encoded == nil {
				if q.encoded, err = json.Marshal(storedAlert{q.Alert, q.Earned, q.Alert.Measured, q.Alert.Corners}); err != nil {
					return nil, err
				}
			}
			entries = append(entries, q.encoded)
		}
		lists = append(lists, jsonArray(entries))
	}
	return jsonArray(lists), nil
}

func jsonArray(elements [][]byte) []byte {
	return slices.Concat([]byte("["), bytes.Join(elements, []byte(",")), []byte("]"))
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (queues *Queues) UnmarshalJSON(text []byte) error {
	var lists [len(budgeted)][]storedAlert
	if err := json.Unmarshal(text, &lists); err != nil {
		return err
	}
	*queues = Queues{}
	for kind, list := range lists {
		for _, stored := range list {
			stored.Alert.Measured = stored.Measured
			stored.Alert.Corners = stored.Corners
			queues[kind] = append(queues[kind], &queued{Alert: stored.Alert, Earned: stored.Earned})
		}
	}
	return nil
}
