package main

import (
	"github.com/spf13/cobra"

	"github.com/swath/swath/internal/inspect"
)

func (a *app) inspectCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "inspect FILE",
		Short: "Show what Swath understands of a cube, library or store",
		Long:  "Inspect shows what was read from an ENVI cube, a spectral library or a store, and\nevery guess that was made.",
		Example: `  swath inspect flight.hdr
  swath inspect materials.csv --json
  swath inspect flights/swath.db`,
		Args: oneFile("file"),
	}
	asJSON := command.Flags().Bool("json", false, "print JSON")
	command.RunE = func(_ *cobra.Command, args []string) error {
		report, err := inspect.File(args[0])
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(a.stdout, report)
		}
		for _, row := range report.Rows() {
			a.printf("%-14s %s", row.Label, row.Text)
		}
		return nil
	}
	return command
}
