package config

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/swath/swath/ingest"
)

// Intake says which cameras a daemon serves, and how much it takes from them.
type Intake struct {
	Served      List `toml:"sensors"` // empty is all
	DropBacklog bool `toml:"drop_backlog"`
	MaxSensors  int  `toml:"max_sensors"`
	MaxFrame    int  `toml:"max_frame"`
	MaxBands    int  `toml:"max_bands"`
}

const largestFrame = 32 << 20

func defaultIntake() Intake { return Intake{MaxSensors: 64, MaxFrame: largestFrame, MaxBands: 1024} }

func (i *Intake) checkLimits() error {
	for _, id := range i.Served {
		if err := ingest.CheckID(id); err != nil {
			return fmt.Errorf("sensors (--sensors): %w", err)
		}
	}
	i.Served = slices.Compact(slices.Sorted(slices.Values(i.Served)))
	return cmp.Or(
		within("max_sensors", i.MaxSensors, max(1, len(i.Served)), 4096),
		within("max_frame", i.MaxFrame, 1024, largestFrame),
		within("max_bands", i.MaxBands, 1, ingest.MaxBands),
	)
}
