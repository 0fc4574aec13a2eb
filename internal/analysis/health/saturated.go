package health

import "github.com/swath/swath/ingest"

const (
	// flatTopShare of a pixel's bands at the line's highest value mean that it is clipped
	// there. Fewer are in the water bands of ordinary cubes.
	flatTopShare = 0.25

	// leastCeiling keeps the few distinct counts of dark water from passing as a flat top.
	leastCeiling = 250
)

// reachSaturation counts the probes that reach the plan's saturation in a band that is in use.
func (j *Judge) reachSaturation(line *ingest.Line, count int) (saturated int) {
	for n := 0; n < count && j.plan.Saturation != nil; n++ {
		for _, bin := range j.plan.Bins {
			if raw := value(line, bin.First, probe(n, count, line.Samples)); raw >= *j.plan.Saturation && !j.ignores(raw) {
				saturated++
				break
			}
		}
	}
	return saturated
}

// flatTops counts the probes that are clipped at a level which nothing has stated.
func flatTops(probes [][]float64, sampleType ingest.SampleType) (clipped int) {
	ceiling := 0.0
	for _, row := range probes {
		for _, raw := range row {
			if raw > ceiling {
				ceiling = raw
			}
		}
	}
	if ceiling == 0 || ceiling < leastCeiling && sampleType != ingest.Float32 {
		return 0
	}
	for _, row := range probes {
		atCeiling := 0
		for _, raw := range row {
			if raw == ceiling {
				atCeiling++
			}
		}
		if atCeiling > 1 && float64(atCeiling) >= flatTopShare*float64(len(row)) {
			clipped++
		}
	}
	return clipped
}
