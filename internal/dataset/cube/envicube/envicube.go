// Package envicube presents ENVI images as cubes.
package envicube

import (
	"fmt"

	"github.com/swath/swath/ingest/envi"
	"github.com/swath/swath/internal/base/mapped"
	"github.com/swath/swath/internal/dataset/cube"
	"github.com/swath/swath/internal/geo"
)

// Format opens an image by its header, its data file, or the name they share.
var Format = cube.Format{Name: "ENVI", Recognise: recognise, Open: open}

// recognise goes by the header, since raw samples have no signature.
func recognise(path string, _ []byte) bool {
	_, _, err := envi.ReadHeader(path)
	return err == nil
}

func open(path string, options cube.Options) (*cube.Cube, error) {
	reader, err := envi.Open(path)
	if err != nil {
		return nil, err
	}
	header := reader.Header
	opened := &cube.Cube{
		Reader: reader,
		Header: cube.Header{
			Sensor:      header.Sensor,
			Grid:        geo.GridFromENVI(header.Geo),
			BandNames:   header.BandNames,
			Layout:      string(header.Interleave),
			StatedLines: header.Lines,
			IsLibrary:   header.IsLibrary(),
		},
		HeaderPath: reader.HeaderPath,
		DataPath:   reader.DataPath,
		Warnings:   reader.Warnings,
	}
	splitDark(opened, header.DarkStart, options.Dark)
	size := reader.Shape().Type.Size()
	if file := reader.Verbatim(); file != nil && !opened.Header.IsDark && header.Offset%int64(size) == 0 {
		opened.Map = func() *mapped.Lines {
			return mapped.NewLines(file, header.Offset, reader.Shape().Bytes(), opened.Lines())
		}
	}
	if _, placed := opened.Header.Grid.Transform(); !placed && header.Geo["map info"] != "" {
		opened.Warnings = append(opened.Warnings, fmt.Sprintf("the cube is not georeferenced, since its map info {%.80s} cannot be used; "+
			"after the projection it needs six numbers: a pixel's x and y, its easting and northing, and a pixel width and height other than 0", header.Geo["map info"]))
	}
	return opened, nil
}
