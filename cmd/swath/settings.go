package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/config"
	"github.com/swath/swath/online"
)

// withSettings gives a command --config. The settings it returns are complete
// when the command runs: defaults, then the file, then the flags bound to them.
func withSettings(command *cobra.Command) *config.Settings {
	settings := config.Defaults()
	path := command.Flags().String("config", "", "TOML settings `file`; flags override it")
	command.PreRunE = func(command *cobra.Command, _ []string) error {
		if err := settings.Validate(); err != nil {
			return usageError{err}
		}
		if *path == "" {
			return nil
		}
		restore := rememberFlags(command.Flags())
		if err := settings.Load(*path); err != nil {
			return err
		}
		if err := settings.EachProcessing(restore); err != nil {
			return err
		}
		if err := settings.Validate(); err != nil {
			return fmt.Errorf("settings %s: %w", *path, err)
		}
		return nil
	}
	return settings
}

// rememberFlags returns a function that sets the given flags to their present values again.
func rememberFlags(flags *pflag.FlagSet) (restore func() error) {
	var steps []func() error
	flags.Visit(func(flag *pflag.Flag) {
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			values := append([]string(nil), list.GetSlice()...)
			steps = append(steps, func() error { return list.Replace(values) })
		} else {
			value := flag.Value.String()
			steps = append(steps, func() error { return flag.Value.Set(value) })
		}
	})
	return func() (err error) {
		for _, step := range steps {
			err = errors.Join(err, step())
		}
		return err
	}
}

// processingFlags binds the flags that run, replay and demo share.
func processingFlags(flags *pflag.FlagSet, s *config.Settings) {
	flags.StringVar(&s.Unmixing.Method, "method", s.Unmixing.Method, "unmixing `method`: mkl, fcls, scaled, hapke, ppnmm or auto")
	flags.Lookup("method").DefValue = cmp.Or(s.Unmixing.Method, online.MethodMKL)
	flags.Float64Var(&s.Unmixing.SunZenith, "sun-zenith", s.Unmixing.SunZenith, "solar zenith angle in `degrees`, for Hapke's model")
	flags.Float64Var(&s.Unmixing.ViewZenith, "view-zenith", s.Unmixing.ViewZenith, "view zenith angle in `degrees`, for Hapke's model")
	flags.BoolVar(&s.Unmixing.StandardErrors, "standard-errors", s.Unmixing.StandardErrors, "give each abundance a standard error")
	flags.Float64Var(&s.Detector.PFA, "pfa", s.Detector.PFA, "false-alarm rate: the `probability` that the nonlinearity detector flags a linear pixel")
	flags.Float64Var(&s.Alerts.MinShare, "min-share", s.Alerts.MinShare, "nonlinear `share` that a flagged pixel needs to raise a nonlinear alert")
	flags.StringVar(&s.Refit.Mode, "refit", s.Refit.Mode, "`models` that refit the endmembers in flight: off, gplvm, ppnmm or both")
	flags.IntVar(&s.Refit.Every, "refit-every", s.Refit.Every, "`lines` between refits")
	flags.IntVar(&s.Endmembers, "endmembers", s.Endmembers, "`number` of materials to find when there is no library (default estimated)")
	flags.IntVar(&s.Workers, "workers", s.Workers, "`number` of cores to use (default all)")
	flags.Uint64Var(&s.Seed, "seed", s.Seed, "`number` that seeds every random choice")
	alertFlags(flags, &s.Alerts)
	calibrationFlags(flags, s)
}

func libraryFlags(flags *pflag.FlagSet, s *config.Settings) {
	flags.StringArrayVar((*[]string)(&s.Library), "library", nil, "spectral library `file` or folder; may be repeated")
	flags.StringSliceVar((*[]string)(&s.Select), "select", nil, "`names` of the library's spectra to use, separated by commas")
	nameColumnFlag(flags, &s.NameColumn)
}

func nameColumnFlag(flags *pflag.FlagSet, heading *string) {
	flags.StringVar(heading, "name-column", *heading, "`heading` of the column or row that names a table's spectra; \"file\" keeps numbered scans apart")
}

func colourFlag(flags *pflag.FlagSet, s *config.Settings) {
	flags.StringArrayVar((*[]string)(&s.Colours), "colour", nil, "`NAME=#RRGGBB` draws a material in that colour; may be repeated")
}

func targetFlags(flags *pflag.FlagSet, s *config.Settings) {
	flags.StringArrayVar((*[]string)(&s.Targets), "target", nil, "library `file` or folder of target spectra to detect, even if smaller than a pixel; may be repeated")
	flags.StringSliceVar((*[]string)(&s.TargetSelect), "target-select", nil, "`names` of the targets to use, separated by commas")
}

func brokerFlag(flags *pflag.FlagSet, s *config.Settings, usage string) {
	flags.StringArrayVar((*[]string)(&s.Broker.URLs), "broker", nil, usage+"; repeat it for fail-over")
	credentialFlags(flags, &s.Broker.Credentials)
}

func checkIDs(sensor, flight string) error {
	if err := ingest.CheckID(sensor); err != nil {
		return usagef("--sensor: %w", err)
	}
	if err := ingest.CheckID(flight); flight != "" && err != nil {
		return usagef("--flight: %w", err)
	}
	return nil
}

func needData(s *config.Settings) error {
	if s.Data == "" {
		return usagef("name the data folder with --data, or with the data key of --config")
	}
	return nil
}
