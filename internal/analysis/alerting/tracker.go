package alerting

import (
	"cmp"
	"slices"

	"github.com/swath/swath/online/alert"
)

// reorderWindow is how many later lines may wait for a missing one.
const reorderWindow = 64

// A Tracker follows the patches of one flight. The zero value is ready for
// line 0, and the fields are exported only so that it can be stored as JSON.
type Tracker struct {
	// Main takes the lines in order.
	Main joiner `json:"main"`

	// Waiting holds lines that are ahead of Main, in order.
	Waiting []Marks `json:"waiting,omitempty"`

	// Late takes lines that Main gave up waiting for. Their patches are
	// joined among themselves only, since their neighbours' alerts are out.
	Late joiner `json:"late"`

	// Objects and LateObjects take the patches that those two complete.
	Objects     objects `json:"objects,omitzero"`
	LateObjects objects `json:"late_objects,omitzero"`
}

// Add takes the marks of a line that it has not had before, and returns the
// alerts of the patches that are now complete. The caller must not read the marks again.
func (t *Tracker) Add(marks Marks, rules Rules, source Source) []alert.Alert {
	if marks.Line < t.Main.Next {
		defer marks.release()
		return source.alerts(t.LateObjects.sift(t.Late.add(marks, rules.MaxLines, source.Locator), &t.Late, rules))
	}
	at, _ := slices.BinarySearchFunc(t.Waiting, marks.Line, func(m Marks, line int) int { return cmp.Compare(m.Line, line) })
	t.Waiting = slices.Insert(t.Waiting, at, marks)
	finished := t.advance(reorderWindow, rules, source)
	if t.Main.Next%reorderWindow == 0 {
		finished = append(finished, t.LateObjects.flush(&t.Late, rules)...)
	}
	return source.alerts(finished)
}

// Flush gives up on missing lines and returns the alerts of all open patches.
func (t *Tracker) Flush(rules Rules, source Source) []alert.Alert {
	return source.alerts(slices.Concat(t.advance(0, rules, source), t.Objects.flush(&t.Main, rules), t.LateObjects.flush(&t.Late, rules)))
}

// advance feeds Main the lines that are next in turn, and skips a gap when more
// than window lines wait behind it.
func (t *Tracker) advance(window int, rules Rules, source Source) (finished []*patch) {
	for len(t.Waiting) > 0 && (t.Waiting[0].Line == t.Main.Next || len(t.Waiting) > window) {
		finished = append(finished, t.Objects.sift(t.Main.add(t.Waiting[0], rules.MaxLines, source.Locator), &t.Main, rules)...)
		t.Waiting[0].release()
		t.Waiting = slices.Delete(t.Waiting, 0, 1)
	}
	return finished
}

func (s Source) alerts(raised []*patch) []alert.Alert {
	var alerts []alert.Alert
	for _, p := range raised {
		alerts = append(alerts, s.alert(p))
	}
	return alerts
}
