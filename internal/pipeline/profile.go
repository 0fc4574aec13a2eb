package pipeline

import (
	"encoding/json"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/online"
	"github.com/swath/swath/online/alert"
)

// A Profile says how one sensor's new flights are processed. A flight that is
// resumed keeps the calibration and the model that it has.
type Profile struct {
	Library     *calib.Library // nil if there is none
	Calibration calib.Options
	Online      online.Settings
	Alerts      alert.Rules

	// Settings is the same in the user's terms, kept for the flight's summary.
	Settings json.RawMessage
}
