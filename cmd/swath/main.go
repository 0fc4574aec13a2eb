// Command swath is an on-board hyperspectral processor. See swath --help.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/swath/swath/internal/base/textfile"
	"github.com/swath/swath/internal/numeric/simd"
)

func main() {
	runtime.MemProfileRate = 0 // nothing reads the heap profile
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal kills at once
	os.Exit(execute(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// An app is what all commands share.
type app struct {
	stdout  io.Writer
	stderr  io.Writer
	log     *slog.Logger
	level   slog.LevelVar
	verbose bool
	quiet   bool

	// parsed is set once the command line has been accepted; errors before that are wrong usage.
	parsed bool
}

// A usageError is a mistake on the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// execute runs a command line, and returns the exit code: 0 done, 1 failed, 2 wrong usage.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	a := &app{stdout: stdout, stderr: stderr}
	a.log = newLogger(stderr, &a.level, false)
	root := a.rootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	message := textfile.Printable(strings.Join(strings.Fields(err.Error()), " "))
	if _, wrong := errors.AsType[usageError](err); wrong || !a.parsed {
		_, _ = fmt.Fprintf(stderr, "swath: %s (see %s --help)\n", message, command.CommandPath())
		return 2
	}
	_, _ = fmt.Fprintf(stderr, "swath: %s\n", message)
	return 1
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "swath",
		Short: "On-board hyperspectral unmixing and alerts",
		Long: `Swath takes the scan lines of a push-broom hyperspectral camera, finds each
pixel's material fractions, tests it for nonlinear mixing, stores the results
and alerts ground stations. It also replays recorded flights.

Start with: swath demo`,
		Version:       describeBuild(),
		SilenceUsage:  true,
		SilenceErrors: true,
		PersistentPreRunE: func(command *cobra.Command, _ []string) error {
			if err := errors.Join(command.ValidateRequiredFlags(), command.ValidateFlagGroups()); err != nil {
				return err
			}
			a.parsed = true
			if a.verbose {
				a.level.Set(slog.LevelDebug)
			} else if a.quiet {
				a.level.Set(slog.LevelWarn)
			}
			return simd.CheckEnv()
		},
	}
	root.PersistentFlags().BoolVarP(&a.verbose, "verbose", "v", false, "log more")
	root.PersistentFlags().BoolVarP(&a.quiet, "quiet", "q", false, "log only warnings and errors, and show no progress")
	root.AddCommand(
		a.demoCommand(), a.runCommand(), a.replayCommand(), a.publishCommand(), a.watchCommand(), a.controlCommand(),
		a.viewCommand(), a.exportCommand(), a.fitCommand(), a.inspectCommand(), a.simulateCommand(), a.evaluateCommand(),
		a.benchCommand(), a.storeCommand(), a.cameraCommand(), a.batchCommand(), a.manualCommand(),
	)
	return root
}

// oneFile accepts exactly one argument, and names it if it is missing.
func oneFile(what string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("name one %s, not %d", what, len(args))
		}
		return nil
	}
}

func require(command *cobra.Command, flags ...string) {
	for _, flag := range flags {
		cobra.CheckErr(command.MarkFlagRequired(flag))
	}
}
