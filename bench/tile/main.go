// Command tile makes the inputs of the replay benchmark.
//
// It repeats a cube to a given size as DIR/cube.bil, and writes a library as
// DIR/endmembers.bip, an image of one pixel per endmember in the cube's units,
// which is the form that Orfeo ToolBox takes.
//
//	go run ./bench/tile -cube jasper.hdr -library endmembers.csv -out DIR
package main

import (
	"cmp"
	"encoding/binary"
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/ingest/envi"
)

func main() {
	cube := flag.String("cube", "", "the ENVI `image` to repeat")
	library := flag.String("library", "", "a CSV `file`: a title row, then per band its wavelength and each endmember's reflectance")
	out := flag.String("out", "", "the `folder` to write to")
	samples := flag.Int("samples", 1000, "the width of the result")
	lines := flag.Int("lines", 2000, "the length of the result")
	flag.Parse()
	if *cube == "" || *library == "" || *out == "" || *samples < 1 || *lines < 1 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(*cube, *library, *out, *samples, *lines); err != nil {
		fmt.Fprintln(os.Stderr, "tile:", err)
		os.Exit(1)
	}
}

func run(cube, library, out string, samples, lines int) error {
	source, err := envi.Open(cube)
	if err != nil {
		return err
	}
	defer source.Close()
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	if err := writeEndmembers(filepath.Join(out, "endmembers.hdr"), library, source.Header); err != nil {
		return err
	}
	return writeTiled(filepath.Join(out, "cube.hdr"), source, samples, lines)
}

func writeTiled(path string, source *envi.Reader, samples, lines int) error {
	from := source.Shape()
	header := envi.Header{Samples: samples, Bands: from.Bands, DataType: source.Header.DataType, Sensor: source.Header.Sensor}
	if from.Type == ingest.Float32 {
		header.DataType = envi.Float32
	}
	writer, err := envi.Create(path, header)
	if err != nil {
		return err
	}
	fromRow, toRow := from.Samples*from.Type.Size(), samples*from.Type.Size()
	line, tiled := make([]byte, from.Bytes()), make([]byte, from.Bands*toRow)
	for n := range lines {
		if err := source.ReadLine(n%source.Lines(), line); err != nil {
			return errors.Join(err, writer.Close())
		}
		for band := range from.Bands {
			for rest := tiled[band*toRow:][:toRow]; len(rest) > 0; {
				rest = rest[copy(rest, line[band*fromRow:][:fromRow]):]
			}
		}
		if writer.WriteLine(tiled) != nil {
			break // Close returns the error
		}
	}
	return writer.Close()
}

func writeEndmembers(path, library string, cube *envi.Header) error {
	file, err := os.Open(library)
	if err != nil {
		return err
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		return fmt.Errorf("%s: %w", library, err)
	}
	if len(rows) != cube.Bands+1 {
		return fmt.Errorf("%s has %d rows; it needs a title row and one for each of the cube's %d bands", library, len(rows), cube.Bands)
	}
	var line []byte
	for _, row := range rows[1:] {
		for _, cell := range row[1:] {
			value, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				return fmt.Errorf("%s: %w", library, err)
			}
			line = binary.LittleEndian.AppendUint32(line, math.Float32bits(float32(value*cmp.Or(cube.Sensor.Scale, 1))))
		}
	}
	writer, err := envi.Create(path, envi.Header{Samples: len(rows[0]) - 1, Bands: cube.Bands, Interleave: envi.BIP})
	if err != nil {
		return err
	}
	return cmp.Or(writer.WriteLine(line), writer.Close())
}
