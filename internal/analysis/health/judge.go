package health

import (
	"encoding/binary"
	"math"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/ingest"
)

const (
	// A line is judged on so many pixels across it, in up to so many bands. With
	// 89% of its pixels saturated, one line in 10,000 is missed.
	probePixels, probeBands = 15, 32

	// leastProbes and leastBands are what it takes to tell a spectrum from noise.
	leastProbes, leastBands = 5, 8
)

// A Judge tells whether single lines show ground. It serves one goroutine.
type Judge struct {
	plan   *calib.Plan
	reader *calib.PixelReader
	bands  []int       // of the sensor, which are probed
	probes [][]float64 // scratch space, a row for each pixel
}

// NewJudge returns a judge for lines that a plan calibrates.
func NewJudge(plan *calib.Plan) *Judge {
	j := &Judge{plan: plan, reader: plan.NewPixelReader()}
	count := min(len(plan.Bins), probeBands)
	for i := range count {
		j.bands = append(j.bands, plan.Bins[i*len(plan.Bins)/count].First)
	}
	for range probePixels {
		j.probes = append(j.probes, make([]float64, count))
	}
	return j
}

// probe returns the sample of a line's nth probe.
func probe(n, count, samples int) int { return (2*n + 1) * samples / (2 * count) }

// Line returns Fit, Saturated or Dark. Whether most of the line's pixels are masked tells how closely to look.
func (j *Judge) Line(line *ingest.Line, mostlyMasked bool) Verdict {
	verdict, _ := j.line(line, mostlyMasked)
	return verdict
}

// line also reports whether the line is Dark because it holds nothing but zeros.
func (j *Judge) line(line *ingest.Line, mostlyMasked bool) (verdict Verdict, empty bool) {
	count := min(probePixels, line.Samples)
	if mostlyMasked && 2*j.reachSaturation(line, count) > count {
		return Saturated, false
	}
	probes := j.read(line, count)
	switch {
	case len(probes) == 0 && allZero(line.Data):
		return Dark, true
	case 2*flatTops(probes, line.Type) > count:
		return Saturated, false
	case !bright(probes, line.Type) && onlyNoise(probes):
		return Dark, false
	case j.plan.Response != nil && len(probes) >= leastProbes && j.darkOnceCorrected(line, count):
		return Dark, false
	}
	return Fit, false
}

func value(line *ingest.Line, band, sample int) float64 {
	at := band*line.Samples + sample
	switch line.Type {
	case ingest.Uint8:
		return float64(line.Data[at])
	case ingest.Int16:
		return float64(int16(binary.LittleEndian.Uint16(line.Data[2*at:])))
	case ingest.Uint16:
		return float64(binary.LittleEndian.Uint16(line.Data[2*at:]))
	}
	return float64(math.Float32frombits(binary.LittleEndian.Uint32(line.Data[4*at:])))
}

func (j *Judge) ignores(raw float64) bool {
	return !(raw < math.MaxFloat32 && raw > -math.MaxFloat32) || j.plan.Ignore != nil && float32(raw) == float32(*j.plan.Ignore)
}

// read returns the raw values of the probes that hold data.
func (j *Judge) read(line *ingest.Line, count int) [][]float64 {
	var samples [probePixels]int
	for n := range count {
		samples[n] = probe(n, count, line.Samples)
	}
	j.gather(line, samples[:count])
	kept := 0
	for n, row := range j.probes[:count] {
		if j.holdsData(row) {
			j.probes[kept], j.probes[n] = row, j.probes[kept]
			kept++
		}
	}
	return j.probes[:kept]
}

// gather fills the probes. It reads in the order of memory and in short loops, so that the cache misses overlap.
func (j *Judge) gather(line *ingest.Line, samples []int) {
	probes := j.probes[:len(samples)]
	for i, band := range j.bands {
		if line.Type != ingest.Uint16 && line.Type != ingest.Int16 {
			for n, sample := range samples {
				probes[n][i] = value(line, band, sample)
			}
			continue
		}
		data, sign := line.Data[2*band*line.Samples:], int32(0)
		if line.Type == ingest.Int16 {
			sign = 1 << 15
		}
		for n, sample := range samples {
			probes[n][i] = float64((int32(binary.LittleEndian.Uint16(data[2*sample:])) ^ sign) - sign)
		}
	}
}

func (j *Judge) holdsData(row []float64) (holds bool) {
	for _, raw := range row {
		if j.ignores(raw) {
			return false
		}
		holds = holds || raw != 0
	}
	return holds
}

func allZero(data []byte) bool {
	for _, b := range data {
		if b != 0 {
			return false
		}
	}
	return true
}
