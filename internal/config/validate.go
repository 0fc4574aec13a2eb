package config

import (
	"cmp"
	"fmt"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/mqtt/client"
	"github.com/swath/swath/internal/pixel/hapke"
	"github.com/swath/swath/online"
)

// Off is the address that turns a listener off.
const Off = "off"

// Validate reports the first setting that is out of range. It also brings
// choices to lower case, and completes brokers' addresses.
func (s *Settings) Validate() error {
	if err := s.validate(); err != nil {
		return err
	}
	for id, own := range s.Sensors {
		if err := cmp.Or(ingest.CheckID(id), own.validate()); err != nil {
			return fmt.Errorf("sensor.%s: %w", id, err)
		}
	}
	return cmp.Or(
		within("workers (--workers)", s.Workers, 0, 1024),
		within("idle", time.Duration(s.Idle), 100*time.Millisecond, 1000*time.Hour),
		address("broker.listen (--listen)", s.Broker.Listen),
		within("broker.backlog (MiB)", s.Broker.Backlog, 1, 1<<30),
		urls("broker.url (--broker)", s.Broker.URLs),
		s.Broker.validateAccounts(),
		s.Downlink.validate(),
		s.HTTP.validate(),
		s.checkLimits(),
	)
}

func (h *HTTP) validate() error {
	if h.Listen == Off || h.Listen == "" {
		h.Listen = Off
		return nil
	}
	return address("http.listen (--http)", h.Listen)
}

// Methods lists the unmixing methods.
var Methods = []string{online.MethodMKL, online.MethodFCLS, online.MethodScaled, online.MethodHapke, online.MethodPPNMM, online.MethodAuto}

// Check is Validate for the settings of one flight.
func (p *Processing) Check() error { return p.validate() }

func (p *Processing) validate() error {
	return cmp.Or(
		p.Calibration.validate(),
		p.Geometry.validate(),
		p.checkColours(),
		p.Unmixing.checkMethod(),
		oneOf("unmixing.kernel", &p.Unmixing.Kernel, "gaussian", "polynomial"),
		within("unmixing.width", p.Unmixing.Width, 1e-3, 1e3),
		within("unmixing.mu", p.Unmixing.Mu, 1e-6, 1e3),
		within("unmixing.sun_zenith (--sun-zenith)", p.Unmixing.SunZenith, 0, hapke.MaxZenith),
		within("unmixing.view_zenith (--view-zenith)", p.Unmixing.ViewZenith, 0, hapke.MaxZenith),
		within("detector.pfa (--pfa)", p.Detector.PFA, 1e-9, 0.5),
		p.Alerts.Validate(),
		oneOf("refit.mode (--refit)", &p.Refit.Mode, "off", "gplvm", "ppnmm", "both"),
		within("refit.every (--refit-every)", p.Refit.Every, 1, ingest.MaxLineNumber),
		within("refit.budget", time.Duration(p.Refit.Budget), time.Millisecond, time.Hour),
		oneOf("refit.new_materials", &p.Refit.NewMaterials, "auto", "on", "off"),
		p.Refit.Gate.Validate(),
		within("endmembers (--endmembers)", p.Endmembers, 0, 32),
		within("cold_start_lines", p.ColdStartLines, 1, 1<<20),
	)
}

func within[T cmp.Ordered](key string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s is %v; it must be from %v to %v", key, value, low, high)
}

func (u *Unmixing) checkMethod() error {
	if u.Method == "" {
		return nil
	}
	return oneOf("unmixing.method (--method)", &u.Method, Methods...)
}

func oneOf(key string, value *string, choices ...string) error {
	if *value = strings.ToLower(strings.TrimSpace(*value)); slices.Contains(choices, *value) {
		return nil
	}
	return fmt.Errorf("%s is %q; it must be one of %s", key, *value, strings.Join(choices, ", "))
}

func address(key, value string) error {
	if _, _, err := net.SplitHostPort(value); err != nil {
		return fmt.Errorf("%s is %q; it must be a host and port, like 127.0.0.1:8080", key, value)
	}
	return nil
}

func urls(key string, list List) (err error) {
	for i := range list {
		if list[i], err = client.ParseURL(list[i]); err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
	}
	return nil
}
