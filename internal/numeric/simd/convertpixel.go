package simd

import (
	"encoding/binary"
	"math"
)

// ConvertPixel is Convert for one pixel, and gives the same bits. It fills a value
// for each bin, and is several times quicker than a tile of one column.
func (c *Converter) ConvertPixel(spectrum []float32, raw []byte, stride int, encoding Encoding) {
	if c.gathered == nil {
		c.gathered = make([]float32, c.bands)
	}
	gather(c.gathered, raw, stride, encoding)
	samples, ignore, saturation := c.gathered, c.ignore, c.saturation
	spectrum = spectrum[:len(c.bins)]
	var peak uint32
	for i, bin := range c.bins {
		var sum float32
		for band := bin.First; band < bin.First+bin.Count; band++ {
			sample := samples[band]
			if sample >= saturation || sample == ignore {
				clear(spectrum)
				return
			}
			sum += sample
		}
		sum *= bin.Gain
		spectrum[i] = sum
		peak = max(peak, math.Float32bits(sum)&math.MaxInt32)
	}
	if peak == 0 || peak > math.Float32bits(largestValue) {
		clear(spectrum)
	}
}

// gather decodes samples that lie a stride apart. Each is in a cache line of its
// own, and short loops let the processor fetch many at once.
func gather(samples []float32, raw []byte, stride int, encoding Encoding) {
	switch encoding {
	case Uint8:
		for i := range samples {
			samples[i] = float32(raw[i*stride])
		}
	case Int16:
		for i := range samples {
			samples[i] = float32(int16(binary.LittleEndian.Uint16(raw[i*stride:])))
		}
	case Uint16:
		for i := range samples {
			samples[i] = float32(binary.LittleEndian.Uint16(raw[i*stride:]))
		}
	case Float32:
		for i := range samples {
			samples[i] = math.Float32frombits(binary.LittleEndian.Uint32(raw[i*stride:]))
		}
	}
}
