package config

import (
	"path/filepath"
	"testing"
)

func TestPanelsKeepTheirNumbersAndResolveTheirPaths(t *testing.T) {
	const place = "lines = [0, 1]\nsamples = [2, 3]\n"
	s, dir, err := load(t, "[calibration]\nwhite_reflectance = 1\n[[calibration.panel]]\n"+place+"reflectance = 0.5\n"+
		"[sensor.a]\nseed = 2\n[[sensor.b.calibration.panel]]\n"+place+"cube = 'p.hdr'\nreflectance = 'tarp.csv'\n")
	if err != nil {
		t.Fatal(err)
	}
	if a := s.For("a").Calibration; a.WhiteReflectance != "1" || len(a.Panels) != 1 || a.Panels[0].Reflectance != "0.5" {
		t.Errorf("a has %+v", a)
	}
	if b := s.For("b").Calibration.Panels; len(b) != 1 || b[0].Cube != filepath.Join(dir, "p.hdr") || string(b[0].Reflectance) != filepath.Join(dir, "tarp.csv") {
		t.Errorf("b has %+v", b)
	}
}
