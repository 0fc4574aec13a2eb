package simd

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

// An Encoding is the little-endian type of raw samples.
type Encoding int

// The encodings that a Converter reads.
const (
	Uint8 Encoding = iota
	Int16
	Uint16
	Float32
)

var sampleSizes = [...]int{Uint8: 1, Int16: 2, Uint16: 2, Float32: 4}

// A Bin makes one row of a tile: the sum of Count raw bands from First on, times
// Gain. The assembly depends on its layout.
type Bin struct {
	First, Count uint32
	Gain         float32
}

// largestValue bounds usable results, so that sums of their squares stay finite.
// It also catches no-data marks such as -3.4e38 that nobody declared.
const largestValue = 1e12

// A Converter turns raw band-major samples into tiles. It holds scratch space,
// so each goroutine needs its own.
type Converter struct {
	bins               []Bin
	bands              int // raw bands that the bins reach
	ignore, saturation float32
	widener            *widener // or nil

	// peaks holds, per pixel, the bits of its largest magnitude, or all ones if
	// a sample was refused. As integers these sort zero, finite, Inf, NaN,
	// refused, so that one running maximum serves every rule of the mask.
	peaks [Width]uint32

	gathered []float32 // one pixel's raw samples
}

// NewConverter returns a converter that masks pixels with a sample equal to
// ignore (NaN for none) or at or above saturation (+Inf for none).
func NewConverter(bins []Bin, ignore, saturation float32) *Converter {
	c := &Converter{bins: slices.Clone(bins), ignore: ignore, saturation: saturation, widener: newWidener(bins, ignore, saturation)}
	for _, bin := range bins {
		if bin.Count == 0 {
			panic("simd: empty bin")
		}
		c.bands = max(c.bands, int(bin.First)+int(bin.Count))
	}
	return c
}

// Convert fills count columns of the tile, from column on, with one row per
// bin. Raw band b starts at raw[b*stride]. It returns a bit per usable column,
// and writes zeros for pixels that are masked, not finite or zero throughout.
// Every kernel set gives the same bits.
func (c *Converter) Convert(tile []Row, column, count int, raw []byte, stride int, encoding Encoding) (valid uint64) {
	if count == 0 || len(c.bins) == 0 {
		return 0
	}
	if column < 0 || count < 0 || column+count > Width || len(tile) < len(c.bins) ||
		stride < 0 || (c.bands-1)*stride+count*sampleSizes[encoding] > len(raw) {
		panic("simd: conversion out of bounds")
	}
	tile = tile[:len(c.bins)]
	valid, done := c.widen(tile, column, count, raw, stride, encoding)
	if !done {
		valid = c.convert(tile, column, count, raw, stride, encoding)
	}
	for masked := (1<<count - 1) << column &^ valid; masked != 0; {
		from := bits.TrailingZeros64(masked)
		to := from + bits.TrailingZeros64(^(masked >> from))
		for row := range tile {
			clear(tile[row][from:to])
		}
		masked = masked >> to << to
	}
	return valid
}

// convert fills the columns as Convert does, but leaves masked pixels as they are.
func (c *Converter) convert(tile []Row, column, count int, raw []byte, stride int, encoding Encoding) (valid uint64) {
	if !c.convertVector(tile, column, count, raw, stride, encoding) {
		c.convertGeneric(tile, column, count, raw, stride, encoding)
	}
	for i, peak := range c.peaks[:count] {
		if peak != 0 && peak <= math.Float32bits(largestValue) {
			valid |= 1 << (uint(column+i) % Width)
		}
	}
	return valid
}

type convertKernel func(tile *float32, peaks *uint32, raw *byte, bins *uint32, rows, stride, count int, ignore, saturation float32)

// convertVector reports whether it could do the work: a kernel takes from one
// to four vectors of pixels.
func (c *Converter) convertVector(tile []Row, column, count int, raw []byte, stride int, encoding Encoding) bool {
	kernel, lanes := chooseConvert(encoding, count)
	if kernel == nil || count < lanes {
		return false
	}
	for done := 0; done < count; done += 4 * lanes {
		from := min(done, count-lanes) // a short tail overlaps what is done
		kernel(&tile[0][column+from], &c.peaks[from], &raw[from*sampleSizes[encoding]], &c.bins[0].First,
			len(c.bins), stride, min(count-from, 4*lanes), c.ignore, c.saturation)
	}
	return true
}

func (c *Converter) convertGeneric(tile []Row, column, count int, raw []byte, stride int, encoding Encoding) {
	var scratch Row
	samples, peaks := scratch[:count], c.peaks[:count]
	ignore, saturation := c.ignore, c.saturation
	clear(peaks)
	for row, bin := range c.bins {
		sums := tile[row][column:][:count]
		clear(sums)
		for band := range int(bin.Count) {
			decodeSamples(samples, raw[(int(bin.First)+band)*stride:], encoding)
			for i, sample := range samples {
				if sample == ignore || sample >= saturation {
					peaks[i] = math.MaxUint32
				}
				sums[i] += sample
			}
		}
		for i := range sums {
			sums[i] *= bin.Gain
			peaks[i] = max(peaks[i], math.Float32bits(sums[i])&math.MaxInt32)
		}
	}
}

func decodeSamples(samples []float32, raw []byte, encoding Encoding) {
	switch encoding {
	case Uint8:
		for i := range samples {
			samples[i] = float32(raw[i])
		}
	case Int16:
		for i := range samples {
			samples[i] = float32(int16(binary.LittleEndian.Uint16(raw[2*i:])))
		}
	case Uint16:
		for i := range samples {
			samples[i] = float32(binary.LittleEndian.Uint16(raw[2*i:]))
		}
	case Float32:
		for i := range samples {
			samples[i] = math.Float32frombits(binary.LittleEndian.Uint32(raw[4*i:]))
		}
	}
}
