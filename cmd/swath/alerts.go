package main

import (
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/swath/swath/internal/analysis/alerting"
)

func alertFlags(flags *pflag.FlagSet, rules *alerting.Rules) {
	flags.BoolVar(&rules.Unknown, "alert-unknown", rules.Unknown, "raise alerts for spectra that the library cannot explain")
	flags.Float64Var(&rules.MinNovelty, "min-novelty", rules.MinNovelty, "`novelty` (scaled unmixing residual) that a pixel needs to raise an unknown alert; ordinary ground reaches about 1")
	flags.Float64Var(&rules.MinTarget, "min-target", rules.MinTarget, "`score` that a pixel needs to raise a target alert; ordinary ground seldom passes 7")
	flags.BoolVar(&rules.Anomaly, "alert-anomaly", rules.Anomaly, "raise alerts for objects that differ from their surroundings and the rest of the flight")
	flags.Float64Var(&rules.MinAnomaly, "min-anomaly", rules.MinAnomaly, "`score` that an object needs to raise an anomaly alert; ordinary ground scores about 0")
	flags.Float64Var(&rules.Budget, "alert-budget", rules.Budget, "most `alerts` per million pixels for each of the kinds nonlinear, unknown and anomaly, strongest first; 0 is unlimited")
	flags.Var(materialFlag{&rules.Materials}, "alert-material", "`NAME=LEVEL` raises alerts where that material's abundance is above LEVEL, from 0 to 1; may be repeated")
}

// A materialFlag is a pflag.SliceValue, so that it replaces a settings file's list.
type materialFlag struct{ rules *[]alerting.MaterialRule }

func (f materialFlag) Type() string          { return "NAME=LEVEL" }
func (f materialFlag) String() string        { return strings.Join(f.GetSlice(), ",") }
func (f materialFlag) Set(text string) error { return f.Append(text) }

func (f materialFlag) Append(text string) error {
	at := strings.LastIndex(text, "=") // a name may hold one too
	level, err := strconv.ParseFloat(strings.TrimSpace(text[at+1:]), 64)
	if at < 0 || err != nil {
		return errors.New("write a name and a fraction, as in water=0.5")
	}
	*f.rules = append(*f.rules, alerting.MaterialRule{Name: strings.TrimSpace(text[:at]), Above: level})
	return nil
}

func (f materialFlag) Replace(texts []string) error {
	*f.rules = nil
	for _, text := range texts {
		if err := f.Append(text); err != nil {
			return err
		}
	}
	return nil
}

func (f materialFlag) GetSlice() (texts []string) {
	for _, rule := range *f.rules {
		texts = append(texts, rule.Name+"="+strconv.FormatFloat(rule.Above, 'g', -1, 64))
	}
	return texts
}
