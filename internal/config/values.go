package config

import (
	"fmt"
	"time"

	"github.com/pelletier/go-toml/v2"
)

// A Duration is written as text, such as "90s" or "12h".
type Duration time.Duration

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Duration) UnmarshalText(text []byte) error {
	parsed, err := time.ParseDuration(string(text))
	if err != nil || parsed < 0 {
		return fmt.Errorf(`%q is not a duration; write it like "90s", "10m" or "48h"`, text)
	}
	*d = Duration(parsed)
	return nil
}

// MarshalText implements encoding.TextMarshaler.
func (d Duration) MarshalText() ([]byte, error) { return []byte(time.Duration(d).String()), nil }

// A List is an array of strings, which may be written as one string.
type List []string

// UnmarshalTOML implements the decoder's Unmarshaler.
func (l *List) UnmarshalTOML(value []byte) error {
	document := append([]byte("v = "), value...)
	var one struct{ V string }
	if toml.Unmarshal(document, &one) == nil {
		if *l = nil; one.V != "" {
			*l = List{one.V}
		}
		return nil
	}
	var many struct{ V []string }
	if toml.Unmarshal(document, &many) != nil {
		return fmt.Errorf("%.40s must be a quoted string, or a list of them in brackets", value)
	}
	*l = many.V
	return nil
}
