package report

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/swath/swath/ingest/envi"
	"github.com/swath/swath/internal/product/export"
	"github.com/swath/swath/internal/store/db"
	"github.com/swath/swath/internal/store/placement"
	"github.com/swath/swath/online/alert"
)

// OverviewName is the file in a result that holds what the report would otherwise need the rasters and the store for.
const OverviewName = "overview.json"

// The replay's own files.
const (
	summaryName    = "summary.json"
	alertsName     = "alerts.jsonl"
	abundancesName = "abundances.hdr"
)

type overview struct {
	MeanFractions map[string]float64 `json:"mean_fractions"` // by material, over the pixels that are not masked
	Alerts        map[string]int     `json:"alerts"`         // by kind

	// Start and End are the camera's times of the first and last line, if it gave them.
	Start time.Time `json:"start,omitzero"`
	End   time.Time `json:"end,omitzero"`

	// A flight that cannot be placed has neither. It has a track only if it has no footprint.
	Footprint [][]line `json:"footprint,omitempty"`
	Track     []line   `json:"track,omitempty"`
}

// WriteOverview adds the overview to the local folder that a replay has filled.
func WriteOverview(dir string) error {
	var summary export.Summary
	text, err := os.ReadFile(filepath.Join(dir, summaryName))
	if err == nil {
		err = json.Unmarshal(text, &summary)
	}
	if err != nil {
		return err
	}
	o := overview{MeanFractions: map[string]float64{}, Alerts: map[string]int{}}
	if err := errors.Join(o.averageFractions(dir, summary.Endmembers), o.countAlerts(dir), o.place(dir)); err != nil {
		return fmt.Errorf("overview of flight %s: %w", summary.Flight, err)
	}
	return export.WriteFile(filepath.Join(dir, OverviewName), func(w io.Writer) error { return json.NewEncoder(w).Encode(o) })
}

func (o *overview) averageFractions(dir string, materials []string) error {
	raster, err := envi.Open(filepath.Join(dir, abundancesName))
	if err != nil {
		return err
	}
	defer func() { _ = raster.Close() }()
	shape := raster.Shape()
	sums := make([]float64, shape.Bands)
	counts := make([]int, shape.Bands)
	data := make([]byte, shape.Bytes())
	for number := range raster.Lines() {
		if err := raster.ReadLine(number, data); err != nil {
			return err
		}
		for band := range shape.Bands {
			for sample := range slices.Chunk(data[4*band*shape.Samples:][:4*shape.Samples], 4) {
				if value := float64(math.Float32frombits(binary.LittleEndian.Uint32(sample))); math.Abs(value) <= math.MaxFloat32 {
					sums[band] += value
					counts[band]++
				}
			}
		}
	}
	for band, material := range materials[:min(len(materials), shape.Bands)] {
		if counts[band] > 0 {
			o.MeanFractions[material] = math.Round(1e6*sums[band]/float64(counts[band])) / 1e6
		}
	}
	return nil
}

func (o *overview) countAlerts(dir string) error {
	file, err := os.Open(filepath.Join(dir, alertsName))
	if err != nil {
		return err
	}
	defer file.Close()
	return eachAlert(file, func(a *alert.Alert) error {
		o.Alerts[a.Kind]++
		return nil
	})
}

func eachAlert(r io.Reader, visit func(*alert.Alert) error) error {
	for decoder := json.NewDecoder(r); ; {
		var a alert.Alert
		err := decoder.Decode(&a)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = visit(&a)
		}
		if err != nil {
			return err
		}
	}
}

// A footprint is drawn through so many lines, each placed at so many points.
// Hundreds of flights then make a file that a GIS opens at once.
const (
	footprintLines  = 128
	footprintPoints = 9
)

func (o *overview) place(dir string) error {
	store, err := db.Open(filepath.Join(dir, db.FileName), db.ReadOnly)
	if err != nil {
		return err
	}
	defer func() { _ = store.Close() }()
	flights, err := store.Flights()
	if err != nil || len(flights) == 0 || len(flights[0].Received) == 0 {
		return err
	}
	flight := flights[0]
	lines := spread(flight.Received, footprintLines)
	sections, err := placement.Sections(store, flight, lines, footprintPoints)
	if err != nil {
		return err
	}
	if o.Footprint = footprint(sections); o.Footprint == nil {
		o.Track = track(sections)
	}
	windows := store.Windows(flight.Key)
	for _, number := range lines {
		result, err := windows.Line(number, [2]int{})
		if err != nil || result.Time.IsZero() {
			continue
		}
		if o.End = result.Time.UTC(); o.Start.IsZero() {
			o.Start = o.End
		}
	}
	return nil
}

// spread returns up to count of the lines, evenly spaced from the first to the last.
func spread(received db.LineSet, count int) (lines []int) {
	total := received.Count()
	count = min(count, total)
	before := 0
	for _, run := range received {
		for len(lines) < count {
			number := run[0] + len(lines)*(total-1)/max(count-1, 1) - before
			if number > run[1] {
				break
			}
			lines = append(lines, number)
		}
		before += run[1] - run[0] + 1
	}
	return lines
}
