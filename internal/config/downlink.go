package config

import "fmt"

// minBudget leaves room for alerts beside a status every minute or so.
const minBudget = 50

// Downlink says how results reach the ground.
type Downlink struct {
	URLs       List `toml:"url"`
	Budget     int  `toml:"budget"` // bytes a second; 0 is unlimited
	Quicklooks bool `toml:"quicklooks"`
	Credentials
}

func (d *Downlink) validate() error {
	if d.Budget != 0 && d.Budget < minBudget {
		return fmt.Errorf("downlink.budget (--budget) is %d; it must be at least %d bytes a second, or 0 for no limit", d.Budget, minBudget)
	}
	return urls("downlink.url (--downlink)", d.URLs)
}
