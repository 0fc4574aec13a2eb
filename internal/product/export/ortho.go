package export

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/swath/swath/internal/geo"
	"github.com/swath/swath/internal/product/ortho"
	"github.com/swath/swath/internal/store/placement"
	"github.com/swath/swath/online"
)

// MapsFolder holds the maps, within a run's folder.
const MapsFolder = "maps"

// MapOptions say how flights are put on a map. The zero value writes maps with cells of about a ground pixel.
type MapOptions struct {
	Skip bool
	Cell float64 // in metres, or in the units of a grid that is not converted
}

// A MapSummary is the grid of a run's maps.
type MapSummary struct {
	EPSG     int        `json:"epsg,omitempty"`
	CellSize float64    `json:"cell_size"`
	Width    int        `json:"width"`
	Height   int        `json:"height"`
	Bounds   [4]float64 `json:"bounds"` // west, south, east, north
}

// A mapping writes the maps of some flights.
type mapping struct {
	MapOptions
	flights []*Job // with their models and rows

	mu       sync.Mutex // guards warnings
	warnings []string
}

func (m *mapping) warn(warnings ...string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, warning := range warnings {
		if !slices.Contains(m.warnings, warning) {
			m.warnings = append(m.warnings, warning)
		}
	}
}

// write puts the maps among the unfinished files of dir. It returns nil if there are none.
func (m *mapping) write(ctx context.Context, dir string) (*MapSummary, error) {
	if m.Skip {
		return nil, nil
	}
	folder := filepath.Join(dir, unfinished, MapsFolder)
	layers := layersOf(m.flights)
	whole := ortho.Map{Cell: m.Cell, Images: layers.images(folder)}
	var navigated *Job
	for _, j := range m.flights {
		flight, hasNav, err := m.source(j, layers)
		if err != nil {
			return nil, err
		}
		if hasNav {
			navigated = j
		}
		whole.Flights = append(whole.Flights, flight)
	}
	if err := os.Mkdir(folder, 0o755); err != nil {
		return nil, err
	}
	grid, err := whole.Write(ctx)
	if errors.Is(err, ortho.ErrUnplaced) {
		m.explain(navigated)
		return nil, os.Remove(folder)
	}
	if err != nil {
		return nil, fmt.Errorf("maps: %w", err)
	}
	if info, err := os.Stat(filepath.Join(dir, MapsFolder)); err == nil && !info.IsDir() {
		m.warn(fmt.Sprintf("there are no maps, since the file %s has the name of their folder; move it", filepath.Join(dir, MapsFolder)))
		return nil, os.RemoveAll(folder)
	}
	m.warn(whole.Warnings...)
	if grid.CRS == (geo.CRS{}) {
		m.warn("the maps have the cube's coordinates, but its coordinate system is not known; assign it to them in the GIS")
	}
	south := grid.North - float64(grid.Height)*grid.Cell
	east := grid.West + float64(grid.Width)*grid.Cell
	return &MapSummary{grid.CRS.EPSG, grid.Cell, grid.Width, grid.Height, [4]float64{grid.West, south, east, grid.North}}, nil
}

// explain says why a flight with navigation has no maps.
func (m *mapping) explain(navigated *Job) {
	switch {
	case navigated == nil || len(m.warnings) > 0: // its placement has said why
	case navigated.Flight.FOV == 0:
		m.warn("there are no maps, since the flight has navigation but no field of view; give --fov to replay, or fov_deg in the camera's info")
	default:
		m.warn("there are no maps, since no line of sight meets the ground; check the navigation's heights and angles, and the ground's elevation")
	}
}

// source places a flight as its alerts are placed: by its pixels' positions, or else its navigation, or else its grid.
func (m *mapping) source(j *Job, layers layers) (flight ortho.Flight, hasNav bool, err error) {
	if hasNav, err = j.hasNav(); err != nil {
		return flight, false, err
	}
	flight = ortho.Flight{Name: j.Flight.Sensor + "/" + j.Flight.ID, Samples: j.Flight.Shape.Samples, Lines: j.rows}
	switch _, hasGrid := j.Flight.Geo.Transform(); {
	case j.Flight.PixelPositions:
	case hasNav && j.Flight.FOV > 0:
		flight.Level = j.Flight.Geometry.Terrain == ""
	case hasGrid:
		flight.Grid = j.Flight.Geo
		flight.Level = true
	default:
		flight.Lines = [2]int{0, -1} // none can be placed, so none is read
	}
	flight.Open = func(again bool) (ortho.Reader, error) {
		place, err := placement.Open(j.Store, j.Flight)
		if err != nil {
			return nil, err
		}
		reader := newMapReader(j, place, layers, m.warn)
		reader.windows.Checked = again || j.JustStored
		return reader, nil
	}
	return flight, hasNav, nil
}

func (j *Job) hasNav() (bool, error) {
	if j.NoNav {
		return false, nil
	}
	windows := j.Store.Windows(j.Flight.Key)
	windows.Checked = true // by the map's first reader, or the cubes'
	for result, err := range windows.Read(j.rows, [2]int{}) {
		if err != nil || result.Nav != nil {
			return err == nil, err
		}
	}
	return false, nil
}

// checkResult guards those who index a result's planes.
func checkResult(result *online.Result, samples, classes int) error {
	if result.Samples != samples || result.Classes < 1 || result.Classes > classes || len(result.Values) < result.Classes*result.Samples {
		return fmt.Errorf("line %d has %d samples of %d materials where its flight has %d of %d; the store is damaged",
			result.Line, result.Samples, result.Classes, samples, classes)
	}
	return nil
}

// mapFiles names the maps, with GDAL's side files, which would describe an earlier map.
func mapFiles() (files []string) {
	for _, name := range []string{"abundances", "diagnostics", "colour", "targets"} {
		path := MapsFolder + "/" + name + ".tif"
		files = append(files, path, path+".aux.xml", path+".ovr")
	}
	return files
}
