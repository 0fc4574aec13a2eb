package config

import (
	"testing"
	"time"
)

func TestRetentionLimitsNeedUnits(t *testing.T) {
	for text, want := range map[string]int64{"20GB": 20e9, "1.5 mib": 3 << 19, "off": 0, "20": -1, "-1GB": -1, "1XB": -1, "99999999TB": -1} {
		size := Size{-1}
		if err := size.Set(text); size.Bytes != want || (err != nil) != (want < 0) {
			t.Errorf("%q gave %v: %v", text, size, err)
		}
	}
	for text, want := range map[string]time.Duration{"30d": 720 * time.Hour, "90m": 90 * time.Minute, "off": 0, "30": -1, "1h2d": -1, "999999d": -1} {
		age := Age{-1}
		if err := age.Set(text); age.Duration != want || (err != nil) != (want < 0) {
			t.Errorf("%q gave %v: %v", text, age, err)
		}
	}
}
