package main

import (
	"cmp"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/lab/headroom"
	"github.com/swath/swath/internal/lab/simulate"
)

// fastestRate is beyond any camera, in lines a second.
const fastestRate = 1e9

func (a *app) benchCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "bench",
		Short: "Measure whether this computer keeps up with a camera",
		Long: `Bench times each stage of swath run on simulated lines, and works out the line
rate that this computer can sustain. If that is too low, it looks for the
smallest --decimate that is enough. Run it while the computer is idle.

In the report, "broker" is the embedded broker and the camera's publishing,
"decode" includes the line's checksum, "sample" is the choice of pixels for refits,
and "store" is the synced commit. A --library is stretched over the simulated bands.`,
		Example: `  swath bench
  swath bench --samples 1234 --bands 285 --rate 216 --library materials.csv --data /mnt/flights`,
		Args: cobra.NoArgs,
	}
	settings, flags := withSettings(command), command.Flags()
	options := headroom.Options{}
	flags.IntVar(&options.Shape.Samples, "samples", 600, "`number` of pixels in a line")
	flags.IntVar(&options.Shape.Bands, "bands", 425, "`number` of bands")
	flags.StringVar((*string)(&options.Shape.Type), "type", string(ingest.Uint16), "sample `type`: uint8, int16, uint16 or float32")
	flags.Float64Var(&options.Rate, "rate", 100, "the camera's `lines` a second")
	flags.DurationVar(&options.Duration, "duration", 10*time.Second, "roughly the `time` to measure for")
	flags.StringVar(&settings.Data, "data", "", "`folder` on the disk whose speed is to be measured; it is left unchanged (default the temporary folder)")
	asJSON := flags.Bool("json", false, "print JSON")
	libraryFlags(flags, settings)
	targetFlags(flags, settings)
	processingFlags(flags, settings)
	flags.Lookup("endmembers").Usage = "`number` of materials to simulate when there is no library (default 5)"
	command.MarkFlagsMutuallyExclusive("endmembers", "library")

	command.RunE = func(command *cobra.Command, _ []string) (err error) {
		if err := options.Shape.Validate(); err != nil {
			return usageError{err}
		}
		if !(options.Rate >= 1/fastestRate && options.Rate <= fastestRate) {
			return usagef("--rate is %v; give the camera's lines a second, such as 100", options.Rate)
		}
		if options.Duration <= 0 {
			return usagef("--duration is %v; give a time such as 10s", options.Duration)
		}
		if options.Profile, err = settings.Profile(a.log); err != nil {
			return err
		}
		options.Endmembers = cmp.Or(settings.Endmembers, simulate.Defaults().Endmembers)
		options.Workers, options.Dir = settings.WorkerCount(), cmp.Or(settings.Data, os.TempDir())
		a.log.Info("measuring for about " + options.Duration.String())
		report, err := headroom.Measure(command.Context(), options)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(a.stdout, report)
		}
		for _, line := range report.Lines() {
			a.printf("%s", line)
		}
		return nil
	}
	return command
}
