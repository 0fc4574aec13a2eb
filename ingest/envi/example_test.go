package envi_test

import (
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/swath/swath/ingest/envi"
)

// Lines go in and come out band-major, whatever the order in the file.
func Example() {
	dir, err := os.MkdirTemp("", "envi")
	check(err)
	defer func() { check(os.RemoveAll(dir)) }()
	path := filepath.Join(dir, "cube.hdr")

	writer, err := envi.Create(path, envi.Header{Samples: 3, Bands: 2, DataType: envi.Uint8, Interleave: envi.BIP})
	check(err)
	check(errors.Join(writer.WriteLine([]byte{1, 2, 3, 10, 20, 30}), writer.WriteLine([]byte{4, 5, 6, 40, 50, 60}), writer.Close()))

	reader, err := envi.Open(path)
	check(err)
	defer reader.Close()
	line := make([]byte, reader.Shape().Bytes())
	for number := range reader.Lines() {
		check(reader.ReadLine(number, line))
		fmt.Printf("%d\n", line)
	}
	// Output:
	// [1 2 3 10 20 30]
	// [4 5 6 40 50 60]
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
