package simd

import (
	"math"
	"slices"
)

type widenKernel func(tile, lowest, highest *float32, raw *byte, bins *uint32, rows, stride, count int)

// A widener is the Converter's quick way for integer samples that are not binned.
// It decides the mask from each pixel's lowest and highest sample.
type widener struct {
	lowest, highest          *Row
	zero, ignore, saturation *Row
}

// newWidener returns nil unless those two samples can decide every rule of the mask.
func newWidener(bins []Bin, ignore, saturation float32) *widener {
	unsuited := func(bin Bin) bool {
		return bin.Count != 1 || !(bin.Gain > negligible && bin.Gain*math.MaxUint16 < largestValue)
	}
	if slices.ContainsFunc(bins, unsuited) || math.IsNaN(float64(saturation)) {
		return nil
	}
	if math.IsNaN(float64(ignore)) {
		ignore = math.MaxFloat32
	}
	return &widener{lowest: filled(0), highest: filled(0), zero: filled(0), ignore: filled(ignore), saturation: filled(saturation)}
}

// widen fills the columns as Convert does, but leaves masked pixels as they are.
// It is not done if a pixel has samples on both sides of the ignored value.
func (c *Converter) widen(tile []Row, column, count int, raw []byte, stride int, encoding Encoding) (valid uint64, done bool) {
	w := c.widener
	kernel, lanes := chooseWiden(encoding, count)
	signsMix := encoding == Int16 && c.ignore == 0 // dark bands would often straddle it
	if w == nil || kernel == nil || count < lanes || signsMix {
		return 0, false
	}
	for next := 0; next < count; next += 4 * lanes {
		from := min(next, count-lanes) // a short tail overlaps what is done
		kernel(&tile[0][column+from], &w.lowest[column+from], &w.highest[column+from], &raw[from*sampleSizes[encoding]],
			&c.bins[0].First, len(c.bins), stride, min(count-from, 4*lanes))
	}
	columns := (uint64(1)<<count - 1) << column
	if Less(w.lowest, w.ignore)&Less(w.ignore, w.highest)&columns != 0 {
		return 0, false
	}
	notIgnored := Less(w.highest, w.ignore) | Less(w.ignore, w.lowest)
	notZero := Less(w.lowest, w.zero) | Less(w.zero, w.highest)
	return columns & notIgnored & notZero & Less(w.highest, w.saturation), true
}
