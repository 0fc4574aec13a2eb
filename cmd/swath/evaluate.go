package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/swath/swath/internal/lab/evaluate"
	"github.com/swath/swath/internal/product/export"
)

// quickPixels is the size of a scene under --quick.
const quickPixels = 400

func (a *app) evaluateCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "evaluate",
		Short: "Rerun the papers' experiments, or score real scenes against their truth",
		Long: `Evaluate reruns the synthetic experiments of the four papers behind Swath, with
their comparators, and prints each figure beside the published one.

Each experiment takes the --spectra file that suits it best. The figures are
comparable only with the paper's own spectra, and the report says which are.
Without --spectra it uses the simulator's. A full run takes some minutes.

With --scenes it replays the cubes of a folder and its subfolders instead. The
truth of NAME.hdr is a file such as NAME-truth.hdr. If that is a mask, it reports how
well the objects are found, beside the detectors RX and ERX. If it holds fractions,
and a library lies beside it, it reports the error of every unmixing method.`,
		Example: `  swath evaluate --quick
  swath evaluate --spectra materials.csv --spectra minerals.csv --out evaluation
  swath evaluate --spectra spectra/ --only detector --json
  swath evaluate --scenes scenes/ --out evaluation`,
		Args: cobra.NoArgs,
	}
	var opts evaluate.Options
	flags := command.Flags()
	spectra := flags.StringArray("spectra", nil, "spectral library `file`, or a folder of them; may be repeated")
	scenes := flags.String("scenes", "", "`folder` of cubes with masks or true fractions, to score in place of the papers' experiments")
	out := flags.String("out", "", "`folder` for the ROC plots and the tables as Markdown and JSON")
	asJSON := flags.Bool("json", false, "print JSON")
	quick := flags.Bool("quick", false, fmt.Sprintf("a short run: one seed and %d pixels, unless those are given", quickPixels))
	flags.StringSliceVar(&opts.Only, "only", nil, "run only this `paper`: "+strings.Join(evaluate.Papers(), ", ")+"; may be repeated")
	flags.IntVar(&opts.Seeds, "seeds", 5, "`number` of seeds to take the median over")
	flags.IntVar(&opts.Pixels, "pixels", 0, "`number` of pixels in a scene (default as in each paper)")
	flags.IntVar(&opts.Workers, "workers", 0, "`number` of trials to run at once (default one for each core)")
	command.RunE = func(command *cobra.Command, _ []string) error {
		if *quick && !flags.Changed("seeds") {
			opts.Seeds = 1
		}
		if *quick && !flags.Changed("pixels") {
			opts.Pixels = quickPixels
		}
		for i, name := range opts.Only {
			opts.Only[i] = strings.ToLower(strings.TrimSpace(name))
		}
		if err := opts.Check(); err != nil {
			return usageError{err}
		}
		if flags.Changed("scenes") {
			return a.evaluateScenes(command, *scenes, opts.Workers, *out, *asJSON)
		}
		sources, warnings, err := evaluate.ReadSources(*spectra)
		a.warn(warnings)
		if err != nil {
			return err
		}
		if *out != "" {
			if err := protectInputs(command, *out, evaluate.Files, slices.DeleteFunc(*spectra, func(path string) bool { return export.SameFile(path, *out) })...); err != nil {
				return err
			}
		}
		opts.Sources = sources
		return a.evaluate(command.Context(), opts, *out, *asJSON)
	}
	return command
}

func (a *app) evaluate(ctx context.Context, opts evaluate.Options, out string, asJSON bool) error {
	evaluation, err := evaluate.New(opts)
	if err != nil {
		return err
	}
	if err := makeReportFolder(out); err != nil {
		return err
	}
	if len(opts.Sources) == 0 {
		a.log.Warn("using the simulator's spectra, so the figures are not comparable with the papers'; give theirs with --spectra")
	}
	step, finish := a.progress("evaluating", evaluation.Trials())
	report, err := evaluation.Run(ctx, step)
	finish()
	if err != nil {
		return err
	}
	if err := a.printReport(report, out, asJSON); err != nil {
		return err
	}
	if failed := report.Failures; len(failed) > 0 {
		return fmt.Errorf("%d of %d trials failed, first %s", len(failed), evaluation.Trials(), failed[0])
	}
	return nil
}

// makeReportFolder is called first, so that a bad --out fails now and not after minutes of work.
func makeReportFolder(out string) error {
	if out == "" {
		return nil
	}
	if err := os.MkdirAll(out, 0o755); err != nil {
		return fmt.Errorf("%w; give --out a folder that can be written", err)
	}
	return nil
}

type evaluationReport interface {
	Markdown() string
	HasPlots() bool
	Save(dir string) (files []string, err error)
}

// printReport also saves the report, if there is a folder for it.
func (a *app) printReport(report evaluationReport, out string, asJSON bool) (err error) {
	if asJSON {
		err = printJSON(a.stdout, report)
	} else {
		_, err = io.WriteString(a.stdout, report.Markdown())
	}
	if err != nil {
		return err
	}
	if out != "" {
		if err := export.Remove(out, evaluate.Files); err != nil {
			return err
		}
		files, err := report.Save(out)
		if err != nil {
			return err
		}
		a.log.Info(fmt.Sprintf("wrote %s in %s", strings.Join(files, ", "), out))
	} else if report.HasPlots() {
		a.log.Info("add --out FOLDER to get the ROC plots")
	}
	return nil
}
