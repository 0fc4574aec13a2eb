// Command pack writes the Debian package that an nfpm file describes:
//
//	pack NFPM.yaml OUT.deb
//
// It is a module of its own, so that Swath does not depend on nfpm, and it
// builds none of nfpm's other formats.
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/goreleaser/nfpm/v2"
	"github.com/goreleaser/nfpm/v2/deb"
)

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: pack NFPM.yaml OUT.deb")
		os.Exit(2)
	}
	if err := pack(os.Args[1], os.Args[2]); err != nil {
		fmt.Fprintln(os.Stderr, "pack:", err)
		os.Exit(1)
	}
}

func pack(description, out string) error {
	config, err := nfpm.ParseFile(description)
	if err != nil {
		return err
	}
	info, err := config.Get("deb")
	if err != nil {
		return err
	}
	file, err := os.Create(out)
	if err != nil {
		return err
	}
	return errors.Join(deb.Default.Package(nfpm.WithDefaults(info), file), file.Close())
}
