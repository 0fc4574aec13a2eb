package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/swath/swath/internal/config"
	"github.com/swath/swath/internal/product/export"
	"github.com/swath/swath/internal/store/db"
)

// mapFlags adds --maps and --cell-size, and returns what reads them.
func mapFlags(flags *pflag.FlagSet) func() (export.MapOptions, error) {
	wanted := flags.Bool("maps", true, "write GeoTIFF maps if the flight can be georeferenced; --maps=false skips them")
	cell := flags.Float64("cell-size", 0, "size of the maps' cells, in `metres` (default about a ground pixel)")
	return func() (export.MapOptions, error) {
		if !(*cell >= 0) || math.IsInf(*cell, 0) {
			return export.MapOptions{}, usagef("--cell-size is %g; give a size in metres, such as 0.5", *cell)
		}
		return export.MapOptions{Skip: !*wanted, Cell: *cell}, nil
	}
}

func (a *app) printMaps(m *export.MapSummary, dir string) {
	if m == nil {
		return
	}
	system := "the cube's coordinates"
	if m.EPSG != 0 {
		system = fmt.Sprintf("EPSG:%d", m.EPSG)
	}
	a.printf("maps: %d x %d cells of %g in %s, in %s", m.Width, m.Height, m.CellSize, system, filepath.Join(dir, export.MapsFolder))
}

// An idList is a flag that takes one id each time.
type idList []string

func (l *idList) Type() string   { return "string" }
func (l *idList) String() string { return cmp.Or(*l...) } // so that setting it again changes nothing

func (l *idList) Set(id string) error {
	if !slices.Contains(*l, id) {
		*l = append(*l, id)
	}
	return nil
}

// A mosaicRun gathers flights from stores, which stay open until the mosaic is written.
type mosaicRun struct {
	export.Mosaic
	settings config.Settings
	fov      float64
	sensor   string
	ids      []string // of flights in the first store
}

func (a *app) exportMosaic(command *cobra.Command, m *mosaicRun, others []string) error {
	folders := append([]string{m.settings.Data}, others...)
	replaced := export.Replaced(m.Dir, export.MosaicFiles)
	if err := protectInputs(command, m.Dir, replaced); err != nil {
		return err
	}
	for _, folder := range folders {
		if export.SameFile(folder, m.Dir) {
			return usagef("--out is %s, which holds flights of the mosaic; choose another folder", m.Dir)
		}
	}
	summary, err := m.withStores(command.Context(), folders, m.ids)
	a.warn(m.Warnings)
	if err == nil {
		a.printf("mosaic of %s", strings.Join(summary.Flights, ", "))
		a.printMaps(summary.Maps, m.Dir)
	}
	return err
}

func (m *mosaicRun) withStores(ctx context.Context, folders, ids []string) (summary *export.MosaicSummary, err error) {
	if len(folders) == 0 {
		return m.Run(ctx)
	}
	m.settings.Data = folders[0]
	archive, err := openArchive(&m.settings)
	if err != nil {
		return nil, err
	}
	defer archive.Close()
	flights, err := archive.Flights(ctx)
	if err != nil {
		return nil, err
	}
	if flights, err = export.FindAll(flights, m.sensor, ids); err != nil {
		return nil, fmt.Errorf("%s: %w", folders[0], err)
	}
	next := func() (err error) {
		summary, err = m.withStores(ctx, folders[1:], nil)
		return err
	}
	for _, flight := range slices.Backward(flights) {
		rest := next
		next = func() error {
			return archive.WithResults(ctx, flight, m.Dir, func(store *db.Store, flight *db.Flight) error {
				job := &export.Job{Store: store, Flight: flight}
				if err := overrideGeometry(job, &m.settings, m.fov); err != nil {
					return err
				}
				m.Flights = append(m.Flights, job)
				return rest()
			})
		}
	}
	err = next()
	return summary, err
}
