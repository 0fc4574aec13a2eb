package target

import (
	"slices"

	"github.com/swath/swath/internal/pixel/stage"
)

// maxBins found minerals that were planted in seven airborne scenes as well as all their bands did, and 32 did not.
const maxBins = 64

// bins lists the bands that are averaged into each value.
type bins [][]int

// binsFor divides the bands in which a spectrum is not 0, and so is known.
func binsFor(spectrum []float64) bins {
	var known []int
	for band, value := range spectrum {
		if value != 0 {
			known = append(known, band)
		}
	}
	b := make(bins, min(len(known), maxBins))
	for i := range b {
		b[i] = known[i*len(known)/len(b) : (i+1)*len(known)/len(b)]
	}
	return b
}

func (b bins) equal(other bins) bool { return slices.EqualFunc(b, other, slices.Equal) }

func average[T float32 | float64](dst []T, b bins, spectrum []T) []T {
	for i, bands := range b {
		var sum T
		for _, band := range bands {
			sum += spectrum[band]
		}
		dst[i] = sum / T(len(bands))
	}
	return dst
}

func (b bins) spectrum(spectrum []float64) []float64 {
	return average(make([]float64, len(b)), b, spectrum)
}

func (b bins) sample(sample *stage.Sample) *stage.Sample {
	values := make([]float32, len(sample.Pixels)*len(b))
	binned := &stage.Sample{Pixels: make([][]float32, len(sample.Pixels))}
	for i, pixel := range sample.Pixels {
		binned.Pixels[i] = average(values[i*len(b):][:len(b)], b, pixel)
	}
	return binned
}

// A group is the spectra that are known in the same bands.
type group struct {
	bins    bins
	members []int       // indices among all spectra
	spectra [][]float64 // binned
}

func groupsOf(spectra [][]float64) (groups []*group) {
	for i, spectrum := range spectra {
		own := binsFor(spectrum)
		if len(own) == 0 {
			continue
		}
		at := slices.IndexFunc(groups, func(g *group) bool { return g.bins.equal(own) })
		if at < 0 {
			at = len(groups)
			groups = append(groups, &group{bins: own})
		}
		groups[at].members = append(groups[at].members, i)
		groups[at].spectra = append(groups[at].spectra, own.spectrum(spectrum))
	}
	return groups
}
