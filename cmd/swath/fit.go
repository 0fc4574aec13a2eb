package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/swath/swath/internal/app/fit"
	"github.com/swath/swath/internal/dataset/cube"
	"github.com/swath/swath/internal/dataset/recording"
	"github.com/swath/swath/internal/product/export"
	"github.com/swath/swath/models"
)

func (a *app) fitCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "fit CUBE --out DIR",
		Short: "Estimate the endmembers of a cube without a library",
		Long: `Fit learns endmember spectra from a cube alone, and writes them with each
pixel's abundances, a plot and a summary. DIR/endmembers.csv is valid as
--library. The same seed gives the same files.

Models:
  auto      quick and robust; what a flight without a library starts with
  gplvm     bilinear mixing, the same over the scene; needs no pure pixels
  ppnmm     post-nonlinear mixing, pixel by pixel; needs no pure pixels
  ulmm      linear mixing; ppnmm without its nonlinear term
  vca, nfindr, geodesic
            three classic methods that pick the purest pixels`,
		Example: "  swath fit flight.hdr --model ppnmm --endmembers 4 --out learnt",
		Args:    oneFile("cube"),
	}
	var job fit.Job
	settings, flags := withSettings(command), command.Flags()
	flags.StringVar(&job.Dir, "out", "", "`folder` for the results")
	flags.StringVar(&job.Model, "model", "auto", "`name` of the model: "+strings.Join(models.Names(), ", "))
	flags.IntVar(&job.MaxPixels, "max-pixels", 0, "fit to a random sample of at most `N` pixels (default 5000 for gplvm, ppnmm and ulmm, else 20000)")
	flags.IntVar(&settings.Endmembers, "endmembers", settings.Endmembers, "`number` of materials (default estimated)")
	flags.Uint64Var(&settings.Seed, "seed", settings.Seed, "`number` that seeds every random choice")
	calibrationFlags(flags, settings)
	require(command, "out")

	command.RunE = func(command *cobra.Command, args []string) (err error) {
		began := time.Now()
		if !slices.Contains(models.Names(), job.Model) {
			return usagef("unknown --model %q: use one of %s", job.Model, strings.Join(models.Names(), ", "))
		}
		if job.MaxPixels < 0 {
			return usagef("--max-pixels must be positive, not %d", job.MaxPixels)
		}
		options := recording.Options{Cube: cube.Options{Variable: settings.Calibration.Variable}}
		if job.Recording, err = options.Open(args[0]); err != nil {
			return err
		}
		defer func() { _ = job.Recording.Close() }()
		a.warn(job.Recording.Warnings)
		settings.Targets = nil
		settings.Library = nil // a settings file shared with replay may name one, even the one to be made here
		profile, err := settings.Profile(a.log)
		if err != nil {
			return err
		}
		inputs := append(settings.Files(), args[0], job.Recording.NavPath)
		if err := protectInputs(command, job.Dir, export.Replaced(job.Dir, export.FitFiles), inputs...); err != nil {
			return err
		}
		job.Calibration, job.Endmembers, job.Seed = profile.Calibration, settings.Endmembers, settings.Seed
		job.Log, job.Progress = a.log, a.progress
		summary, err := job.Run(command.Context())
		if err == nil {
			a.printFit(summary, job.Dir, time.Since(began))
		}
		return err
	}
	return command
}

func (a *app) printFit(s *fit.Summary, dir string, took time.Duration) {
	a.printf("%s: fitted to %d of %d pixels, %d of %d bands, in %.2f s", s.Model, s.FittedPixels, s.Lines*s.Samples, s.Bands, s.SensorBands, took.Seconds())
	var shares []string
	for _, mean := range s.MeanAbundances {
		shares = append(shares, fmt.Sprintf("%.1f%%", 100*mean))
	}
	a.printf("%d endmembers, covering %s", len(s.Endmembers), strings.Join(shares, ", "))
	if s.CountEstimated {
		a.printf("their number was estimated; set it with --endmembers")
	}
	if chain := s.Sampler; chain != nil {
		a.printf("moves accepted: %.0f%% of abundances, %.0f%% of endmembers; R-hat %.3g", 100*chain.AbundanceAcceptance, 100*chain.EndmemberAcceptance, chain.RHat)
		if !chain.Converged {
			a.log.Warn("the sampler has not converged, so the spreads are too small; compare the spectra with those of another --seed")
		}
	}
	a.printf("results are in %s", dir)
}
