package db

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"time"
	"unsafe"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/base/floatbytes"
	"github.com/swath/swath/internal/base/spare"
	"github.com/swath/swath/online"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Digest returns a checksum of a line's samples. Stored with the result, it
// tells a line that is sent again from another line under the same number.
func Digest(line *ingest.Line) uint32 { return crc32.Checksum(line.Data, castagnoli) }

// A stored result is this header, little-endian, then the float32 values, a
// float64 altitude if there is one, and the colour.
type resultHeader struct {
	Checksum     uint32 // CRC-32C of all that follows; bbolt checks no values itself
	Digest       uint32
	ModelVersion uint32
	Samples      uint32
	Classes      uint32
	Flags        uint32
	UnixNano     int64

	Lat, Lon, AGL, Heading, Roll, Pitch float64
}

const (
	hasTime = 1 << iota
	hasNav
	hasColour
	hasAltitude
	lacksAGL
)

const altitudeBytes = 8

var (
	resultHeaderSize = binary.Size(resultHeader{})
	errBadResult     = errors.New("the stored result fails its checksum")
)

// bytes returns the header's memory, which has no padding, and is little-endian as floatbytes demands.
func (h *resultHeader) bytes() []byte { return (*[unsafe.Sizeof(*h)]byte)(unsafe.Pointer(h))[:] }

func (h *resultHeader) setNav(nav *ingest.Nav) {
	h.Lat, h.Lon, h.AGL = nav.Lat, nav.Lon, nav.AGL
	h.Heading, h.Roll, h.Pitch = nav.Heading, nav.Roll, nav.Pitch
	h.Flags |= hasNav
	if nav.HasAlt {
		h.Flags |= hasAltitude
	}
	if nav.NoAGL {
		h.Flags |= lacksAGL
	}
}

// nav returns all but the altitude.
func (h *resultHeader) nav() ingest.Nav {
	return ingest.Nav{Lat: h.Lat, Lon: h.Lon, AGL: h.AGL, NoAGL: h.Flags&lacksAGL != 0, Heading: h.Heading, Roll: h.Roll, Pitch: h.Pitch}
}

// spareRecords are those of results that have been committed.
var spareRecords spare.Pool[byte]

func encodeResult(r *online.Result, digest uint32) []byte {
	header := resultHeader{Digest: digest, ModelVersion: uint32(r.ModelVersion), Samples: uint32(r.Samples), Classes: uint32(r.Classes)}
	if !r.Time.IsZero() {
		header.Flags, header.UnixNano = header.Flags|hasTime, r.Time.UnixNano()
	}
	if r.Nav != nil {
		header.setNav(r.Nav)
	}
	if len(r.Colour) > 0 {
		header.Flags |= hasColour
	}
	record := spareRecords.Get(resultHeaderSize + 4*len(r.Values) + altitudeBytes + len(r.Colour))
	record = append(record[:0], header.bytes()...)
	record = append(record, floatbytes.View(r.Values)...)
	if header.Flags&hasAltitude != 0 {
		record = binary.LittleEndian.AppendUint64(record, math.Float64bits(r.Nav.Alt))
	}
	record = append(record, r.Colour...)
	binary.LittleEndian.PutUint32(record, crc32.Checksum(record[4:], castagnoli))
	return record
}

func decodeResultHeader(record []byte) (resultHeader, error) {
	var header resultHeader
	if copy(header.bytes(), record) < resultHeaderSize || header.Checksum != crc32.Checksum(record[4:], castagnoli) {
		return header, errBadResult
	}
	return header, nil
}

func decodeResult(line int, record []byte) (*online.Result, error) {
	header, err := decodeResultHeader(record)
	if err != nil {
		return nil, err
	}
	return header.window(line, record, [2]int{0, math.MaxInt}), nil
}

// cut fills out with the same stretch of each plane of size bytes.
func cut(out, planes []byte, size, from, to int) {
	for ; len(out) > 0; planes = planes[size:] {
		out = out[copy(out, planes[from:to]):]
	}
}

// window decodes a line's samples from one up to another.
func (h *resultHeader) window(line int, record []byte, samples [2]int) *online.Result {
	values := record[resultHeaderSize:]
	var colour []byte
	if at := len(values) - 3*int(h.Samples); h.Flags&hasColour != 0 {
		values, colour = values[:at], values[at:]
	}
	nav := h.nav()
	if at := len(values) - altitudeBytes; h.Flags&hasAltitude != 0 {
		nav.SetAlt(math.Float64frombits(binary.LittleEndian.Uint64(values[at:])))
		values = values[:at]
	}
	width := int(h.Samples)
	from, to := min(samples[0], width), min(samples[1], width)
	r := &online.Result{
		Line: line, ModelVersion: int(h.ModelVersion), Samples: to - from, Classes: int(h.Classes),
		Values: spare.Values.Get(len(values) / 4 / max(width, 1) * (to - from)),
	}
	cut(floatbytes.View(r.Values), values, 4*width, 4*from, 4*to)
	if colour != nil {
		r.Colour = spare.Colour.Get(3 * r.Samples)
		cut(r.Colour, colour, width, from, to)
	}
	if h.Flags&hasTime != 0 {
		r.Time = time.Unix(0, h.UnixNano).UTC()
	}
	if h.Flags&hasNav != 0 {
		r.Nav = &nav
	}
	return r
}
