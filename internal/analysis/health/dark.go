package health

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/swath/swath/ingest"
)

const (
	// shapeRatio is the least ratio of the mean spectrum's variance to what noise gives it.
	// Noise alone gives 1, with a standard deviation of 0.25 in 32 bands.
	shapeRatio = 2.5

	// A capped camera reads at most so many counts, or this share of full scale.
	mostDarkCounts, mostDarkShare = 2000, 0.15

	// leastLight is a mean reflectance that no lit ground falls below.
	leastLight = 0.001
)

// bright reports a level that no dark current reaches, in counts or as reflectance.
func bright(probes [][]float64, sampleType ingest.SampleType) bool {
	level := 0.0
	for _, row := range probes {
		level += mean(row) / float64(len(probes))
	}
	switch sampleType {
	case ingest.Uint8:
		return level > mostDarkShare*math.MaxUint8
	case ingest.Float32:
		return level > mostDarkCounts || level > mostDarkShare && level < 2
	}
	return level > mostDarkCounts
}

// onlyNoise reports pixels that have no spectrum in common. It is the F test of a
// two-way analysis of variance, for an effect of the band. Each pixel is first scaled to
// the same variance, in place, so that one hot sample does not outweigh the others.
func onlyNoise(probes [][]float64) bool {
	if len(probes) < leastProbes || len(probes[0]) < leastBands {
		return false
	}
	var sums [probeBands]float64
	var total, ofBands float64
	for _, row := range probes {
		floats.AddConst(-mean(row), row)
		if norm := math.Sqrt(floats.Dot(row, row)); norm > 0 {
			floats.Scale(1/norm, row)
			floats.Add(sums[:len(row)], row)
			total++
		}
	}
	count := float64(len(probes))
	for _, sum := range sums {
		ofBands += sum * sum / count
	}
	return ofBands <= shapeRatio*(total-ofBands)/(count-1) && !smooth(probes, total)
}

// smooth tells spectra whose shapes cancel in the mean from noise, by the steps between
// neighbouring bands. For white noise, their squares add up to twice the total about the mean.
func smooth(probes [][]float64, total float64) bool {
	steps := 0.0
	for _, row := range probes {
		for band := 1; band < len(row); band++ {
			steps += (row[band] - row[band-1]) * (row[band] - row[band-1])
		}
	}
	return steps < total
}

// darkOnceCorrected looks at reflectance, since the dark current of raw counts can have a shape.
func (j *Judge) darkOnceCorrected(line *ingest.Line, count int) bool {
	kept, light := 0, 0.0
	for n := range count {
		spectrum, row := j.reader.Read(line, probe(n, count, line.Samples)), j.probes[kept]
		for i := range row {
			row[i] = float64(spectrum[i*len(spectrum)/len(row)])
		}
		if level := mean(row); level != 0 {
			kept++
			light += level
		}
		if light > 0.05*float64(count) { // plainly lit
			return false
		}
	}
	return kept >= leastProbes && (math.Abs(light) < leastLight*float64(kept) && j.plan.Scale == 1 || onlyNoise(j.probes[:kept]))
}

func mean(values []float64) float64 { return floats.Sum(values) / float64(len(values)) }
