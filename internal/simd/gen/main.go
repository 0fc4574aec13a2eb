// Command gen writes the assembly of package simd.
//
// Each family of kernels registers itself in families and becomes one pair of
// files, NAME_amd64.s and NAME_stubs_amd64.go. With no arguments all are written.
package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
)

var families = map[string]func(*build.Context){}

func main() {
	names := os.Args[1:]
	if len(names) == 0 {
		names = slices.Sorted(maps.Keys(families))
	}
	for _, name := range names {
		if err := generate(name); err != nil {
			fmt.Fprintf(os.Stderr, "gen: %s: %v\n", name, err)
			os.Exit(1)
		}
	}
}

func generate(name string) error {
	emit, ok := families[name]
	if !ok {
		return fmt.Errorf("no such family")
	}
	ctx := build.NewContext()
	emit(ctx)
	file, err := ctx.Result()
	if err != nil {
		return err
	}
	if err := pass.Compile.Execute(file); err != nil {
		return err
	}
	config := printer.Config{Name: "internal/simd/gen", Pkg: "simd"}
	for suffix, p := range map[string]printer.Printer{
		"_amd64.s":        printer.NewGoAsm(config),
		"_stubs_amd64.go": printer.NewStubs(config),
	} {
		text, err := p.Print(file)
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join("..", name+suffix), text, 0o644); err != nil {
			return err
		}
	}
	return nil
}
