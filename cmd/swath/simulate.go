package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/internal/lab/simulate"
	"github.com/swath/swath/internal/product/export"
)

func (a *app) simulateCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "simulate --out DIR",
		Short: "Write a synthetic flight with its true abundances",
		Long: `Simulate flies over a synthetic landscape of fields, woods, water and roads. It
writes flight.hdr with its navigation, the spectra as library.csv, and truth.hdr
with the abundances and a band that marks where mixing is nonlinear.`,
		Example: `  swath simulate --out sim
  swath simulate --out sim --model power --coverage 1 --snr 30
  swath simulate --out sim --demo --lines 2000`,
		Args: cobra.NoArgs,
	}
	options, flags := simulate.Defaults(), command.Flags()
	dir := flags.String("out", "", "`folder` for the files")
	lines := flags.Int("lines", 500, "`number` of lines")
	library := flags.String("library", "", "spectral library `file` to use instead of the built-in spectra")
	libraryOptions := calib.LibraryOptions{Unlimited: true}
	nameColumnFlag(flags, &libraryOptions.NameColumn)
	flags.IntVar(&options.Samples, "samples", options.Samples, "`number` of pixels in a line")
	flags.IntVar(&options.Bands, "bands", options.Bands, "`number` of bands")
	flags.IntVar(&options.Endmembers, "endmembers", options.Endmembers, "`number` of materials")
	flags.StringVar(&options.Model, "model", options.Model, "mixing `model`: "+strings.Join(simulate.Models(), ", "))
	flags.Float64Var(&options.Strength, "strength", options.Strength, "the model's `parameter`: gamma of gbm and bilinear, b of polynomial, the exponent of power")
	flags.Float64Var(&options.Coverage, "coverage", options.Coverage, "`share` of the ground that is mixed by --model; the rest is linear")
	flags.Float64Var(&options.SNR, "snr", options.SNR, "signal-to-noise ratio in `dB`")
	flags.Float64Var(&options.NoiseSpread, "noise-spread", options.NoiseSpread, "`ratio` of the noisiest band's noise to the quietest's")
	flags.StringVar((*string)(&options.Type), "type", string(options.Type), "sample `type`: uint8, int16, uint16 or float32")
	flags.Uint64Var(&options.Seed, "seed", options.Seed, "`number` that seeds the landscape and the noise")
	demo := flags.Bool("demo", false, "write the flight of swath demo, with its wrong library, its target and its settings")
	require(command, "out")

	command.RunE = func(command *cobra.Command, _ []string) (err error) {
		if *lines < 1 {
			return usagef("--lines is %d; it must be at least 1", *lines)
		}
		if *demo {
			return a.simulateDemo(command, *dir, *lines, options)
		}
		if *library != "" {
			var warnings []string
			if options.Library, warnings, err = libraryOptions.Read([]string{*library}); err != nil {
				return err
			}
			a.warn(warnings)
		}
		flight, err := simulate.New(options)
		if err != nil {
			return usageError{err}
		}
		files := append(export.CubeFiles("flight", "truth"), "library.csv", "flight.nav.csv")
		if err := protectInputs(command, *dir, files, *library); err != nil {
			return err
		}
		if err := export.Remove(*dir, files); err != nil {
			return err
		}
		step, finish := a.progress("simulating", *lines)
		err = flight.Write(*dir, *lines, step)
		finish()
		if err == nil {
			a.printf("%d lines x %d samples x %d bands are in %s", *lines, flight.Shape().Samples, flight.Shape().Bands, filepath.Join(*dir, "flight.hdr"))
		}
		return err
	}
	return command
}

// simulateDemo writes the demo's flight, and a settings file with which a replay does as the demo does.
func (a *app) simulateDemo(command *cobra.Command, dir string, lines int, options simulate.Options) error {
	for _, name := range []string{"library", "name-column", "samples", "bands", "endmembers", "model", "strength", "coverage", "snr", "noise-spread", "type"} {
		if command.Flags().Changed(name) {
			return usagef("--demo has its own camera and ground, so it cannot take --%s; leave out one of the two", name)
		}
	}
	flight, err := simulate.NewDemo(options.Seed, options.Start, options.Rate)
	if err != nil {
		return err
	}
	files := append(export.CubeFiles("flight", "truth"), "library.csv", "flight.nav.csv", "target.csv", demoSettingsFile)
	if err := export.Remove(dir, files); err != nil {
		return err
	}
	step, finish := a.progress("simulating", lines)
	err = flight.Write(dir, lines, step)
	finish()
	if err != nil {
		return err
	}
	settings := filepath.Join(dir, demoSettingsFile)
	if err := os.WriteFile(settings, demoSettings(options.Seed), 0o666); err != nil {
		return err
	}
	a.printf("%d lines are in %s; replay them with --config %s", lines, filepath.Join(dir, "flight.hdr"), settings)
	return nil
}

const demoSettingsFile = "demo.toml"

func demoSettings(seed uint64) []byte {
	return fmt.Appendf(nil, `library = "library.csv"
target = "target.csv"
seed = %d
unmixing.method = %q
refit.new_materials = "on"

[alerts]
min_share = %v
min_anomaly = %v

[[alerts.material]]
name = %q
above = %v
`, seed, demoMethod, demoMinShare, demoMinAnomaly, demoRule.Name, demoRule.Above)
}
