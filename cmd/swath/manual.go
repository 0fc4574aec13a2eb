package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func (a *app) manualCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "manual DIR",
		Short:  "Write a man page for each command",
		Hidden: true, // it is for packagers
		Args:   oneFile("folder"),
		RunE: func(command *cobra.Command, args []string) error {
			if err := os.MkdirAll(args[0], 0o755); err != nil {
				return err
			}
			return writeManual(args[0], command.Root())
		},
	}
}

func writeManual(dir string, command *cobra.Command) error {
	for _, child := range subcommands(command) {
		if err := writeManual(dir, child); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(dir, pageName(command)+".1"), []byte(manPage(command)), 0o644)
}

func subcommands(command *cobra.Command) (shown []*cobra.Command) {
	for _, child := range command.Commands() {
		if child.IsAvailableCommand() {
			shown = append(shown, child)
		}
	}
	return shown
}

func pageName(command *cobra.Command) string {
	return strings.ReplaceAll(command.CommandPath(), " ", "-")
}

func manPage(command *cobra.Command) string {
	command.InitDefaultHelpFlag()
	command.InitDefaultVersionFlag()
	var page roff
	page.request("TH %s 1 \"\" \"Swath %s\" \"Swath manual\"", strings.ToUpper(pageName(command)), version())
	page.request("nh")
	page.request("ad l")
	page.request("SH NAME")
	page.text(pageName(command) + " - " + command.Short)
	page.request("SH SYNOPSIS")
	if command.Runnable() {
		page.text(command.UseLine())
	} else {
		page.text(command.CommandPath() + " COMMAND [flags]")
	}
	page.request("SH DESCRIPTION")
	page.text(cmp.Or(command.Long, command.Short))
	if children := subcommands(command); len(children) > 0 {
		page.request("SH COMMANDS")
		for _, child := range children {
			page.item(pageName(child)+"(1)", child.Short)
		}
	}
	page.request("SH OPTIONS")
	command.LocalFlags().VisitAll(page.flag)
	command.InheritedFlags().VisitAll(page.flag)
	if command.HasExample() {
		page.request("SH EXAMPLES")
		page.request("nf")
		page.text(command.Example)
		page.request("fi")
	}
	page.request("SH EXIT STATUS")
	page.text("0 if done, 1 on failure, 2 for wrong usage.")
	page.request("SH SEE ALSO")
	if command.HasParent() {
		page.text(pageName(command.Parent()) + "(1),")
	}
	page.text("/usr/share/doc/swath/README.md")
	return page.String()
}

// A roff is the source of a man page.
type roff struct{ strings.Builder }

var roffEscapes = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`, "~", `\(ti`, "^", `\(ha`)

func (r *roff) request(format string, args ...any) { fmt.Fprintf(r, "."+format+"\n", args...) }

// text writes lines that are never taken for requests. Indented ones keep their layout.
func (r *roff) text(text string) {
	for line := range strings.SplitSeq(strings.TrimRight(text, "\n"), "\n") {
		switch line = roffEscapes.Replace(strings.ReplaceAll(line, "\t", "  ")); {
		case line == "":
			r.request("PP")
		case line[0] == '.':
			fmt.Fprintln(r, `\&`+line)
		default:
			fmt.Fprintln(r, line)
		}
	}
}

func (r *roff) item(term, meaning string) {
	r.request("TP")
	fmt.Fprintf(r, "\\fB%s\\fR\n", roffEscapes.Replace(term))
	r.text(meaning)
}

func (r *roff) flag(flag *pflag.Flag) {
	if flag.Hidden {
		return
	}
	value, usage := pflag.UnquoteUsage(flag)
	term := strings.TrimSpace("--" + flag.Name + " " + value)
	if flag.Shorthand != "" {
		term = "-" + flag.Shorthand + ", " + term
	}
	switch flag.DefValue {
	case "", "0", "0s", "false", "[]":
	default:
		usage += " (default " + flag.DefValue + ")"
	}
	r.item(term, usage)
}
