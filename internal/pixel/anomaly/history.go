package anomaly

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/swath/swath/internal/base/floatbytes"
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/lanes"
)

// The planes of a remembered line that follow its components.
const (
	clutterPlane = components + iota // the running mean of the small-object term
	extentPlane                      // and of the large-object term
	ownPlane                         // the pixel's score before its neighbours count
	planeCount
)

// The components are remembered for so many lines, and the other planes for only the recent ones.
const rememberedLines, recentLines = largestRadius + 1, clutterLag + 1

var nan = float32(math.NaN())

// A history holds the planes of the latest lines, each with NaN in its margins.
type history struct {
	samples, stride int
	values          []float32
	lines           int // how many the flight has had
	saved           int // how many of them Save need not pass on again
}

func newHistory(samples int) history {
	h := history{samples: samples, stride: (samples+simd.Width-1)/simd.Width*simd.Width + 2*margin}
	count := (rememberedLines*components + recentLines*(planeCount-components)) * h.stride
	h.values = simd.Flatten(simd.NewRows((count + simd.Width - 1) / simd.Width))
	for i := range h.values {
		h.values[i] = nan
	}
	return h
}

// index returns where among the values a sample of a line's plane is. The sample may lie in a margin.
func (h *history) index(line, plane, sample int) int {
	place := line%rememberedLines*components + plane
	if plane >= components {
		place = rememberedLines*components + (plane-components)*recentLines + line%recentLines
	}
	return place*h.stride + margin + sample
}

// row returns a row's worth of a plane, from a sample on.
func (h *history) row(line, plane, sample int) *simd.Row {
	return (*simd.Row)(h.values[h.index(line, plane, sample):])
}

func (h *history) plane(line, plane int) []float32 {
	return h.values[h.index(line, plane, 0):][:h.samples]
}

// planes returns how many planes of a line later lines will read.
func (h *history) planes(line int) int {
	if h.lines-line > clutterLag {
		return components
	}
	return planeCount
}

func (h *history) oldest() int { return max(h.lines-rememberedLines, 0) }

// convert multiplies the components of all lines, followed by a 1, by a matrix.
func (h *history) convert(conversion *simd.Matrix) {
	before, after := simd.NewRows(components+1), simd.NewRows(components)
	before[components] = *lanes.Constant(1)
	for line := h.oldest(); line < h.lines; line++ {
		for first := 0; first < h.samples; first += simd.Width {
			for component := range components {
				copy(before[component][:], h.plane(line, component)[first:])
			}
			conversion.Mul(after, before)
			for component := range components {
				copy(h.plane(line, component)[first:], after[component][:])
			}
		}
	}
	h.MarkUnsaved()
}

const countKey = "anomaly/lines"

func lineKey(line int) string { return fmt.Sprintf("anomaly/line/%02d", line%rememberedLines) }

// Save passes to put the records that have changed since the last call. They are put's to keep.
func (h *history) Save(put func(key string, value []byte)) {
	for line := max(h.saved, h.oldest()); line < h.lines; line++ {
		record := make([]byte, 0, 4*h.planes(line)*h.samples)
		for plane := range h.planes(line) {
			record = append(record, floatbytes.View(h.plane(line, plane))...)
		}
		put(lineKey(line), record)
	}
	h.saved = h.lines
	put(countKey, binary.LittleEndian.AppendUint64(nil, uint64(h.lines)))
}

// MarkUnsaved makes the next Save pass on every record.
func (h *history) MarkUnsaved() { h.saved = 0 }

// Restore takes a new scorer to where the latest of the saved records leave it.
func (h *history) Restore(records map[string][]byte) error {
	if len(records[countKey]) != 8 {
		return nil
	}
	h.lines = int(binary.LittleEndian.Uint64(records[countKey]) & math.MaxInt32)
	h.saved = h.lines
	for line := h.oldest(); line < h.lines; line++ {
		record := records[lineKey(line)]
		if size := len(record); size != 4*planeCount*h.samples && size != 4*h.planes(line)*h.samples {
			return errors.New("the stored lines of the anomaly detector are damaged")
		}
		for plane := range h.planes(line) {
			record = record[copy(floatbytes.View(h.plane(line, plane)), record):]
		}
	}
	return nil
}
