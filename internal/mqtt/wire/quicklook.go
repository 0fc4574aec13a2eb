package wire

import (
	"bytes"
	"compress/flate"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/swath/swath/internal/analysis/quicklook"
)

// A Quicklook is the payload of the quicklook topic: a strip of a flight's map.
//
// It is sent as "SWQ1", the length of a JSON header as a little-endian uint32,
// the header, and one deflate stream of the map's planes in the order of
// quicklook.Map.Planes. Values are coarsely quantised, and each is sent as its
// difference from the cell before. The scores come last, so a reader that knows of
// none stops before them.
type Quicklook struct {
	Flight                string
	Samples, ModelVersion int
	TrueColour            bool
	Classes               []string
	Map                   *quicklook.Map
}

const (
	quicklookMagic = "SWQ1"

	// Bounds on what a small message can make its reader allocate.
	maxQuicklookBytes   = 8 << 20
	maxQuicklookSide    = 1 << 16
	maxQuicklookClasses = 1024
	maxQuicklookScores  = 256
)

type quicklookHeader struct {
	Flight       string   `json:"flight"`
	Samples      int      `json:"samples"`
	ModelVersion int      `json:"model_version"`
	TrueColour   bool     `json:"true_colour"`
	Classes      []string `json:"classes"`
	From         int      `json:"from"`
	Step         int      `json:"step"`
	Height       int      `json:"height"`
	Scores       []string `json:"scores,omitempty"`
	Edges        []byte   `json:"edges,omitempty"`
}

func (h *quicklookHeader) planes() int { return 5 + len(h.Classes) + len(h.Scores) }

func (h *quicklookHeader) check() error {
	within := func(size int) bool { return size >= 1 && size <= maxQuicklookSide }
	if !within(h.Samples) || !within(h.Step) || !within(h.Height) || len(h.Classes) > maxQuicklookClasses ||
		len(h.Scores) > maxQuicklookScores ||
		int64(h.Step)*int64(h.Height) > 1<<24 || h.From < 0 || h.From > math.MaxInt-1<<24 ||
		int64((h.Samples+h.Step-1)/h.Step)*int64(h.Height)*int64(h.planes()) > maxQuicklookBytes {
		return fmt.Errorf("quick look of %d samples, %d rows and %d classes from line %d in steps of %d is out of bounds",
			h.Samples, h.Height, len(h.Classes), h.From, h.Step)
	}
	return nil
}

// quantum returns the spacing of the values sent for a plane, and what is added
// before rounding down. Nonlinearity and scores round up, so that a marked cell stays marked.
func (h *quicklookHeader) quantum(plane int) (spacing, bias int) {
	if plane >= h.planes()-len(h.Scores) {
		return 17, 16
	}
	switch plane {
	case 0:
		return 1, 0
	case 1:
		return 17, 16
	case 2, 3, 4:
		return 5, 2
	}
	return 17, 8
}

// compressionLevel gives up about 6% of a large quick look's compression for an eighth
// of the time, as measured on a simulated flight. Only a wide link carries a large one.
func compressionLevel(codes int) int {
	const large, quick = 32 << 10, 4
	if codes >= large {
		return quick
	}
	return flate.DefaultCompression
}

// MarshalBinary encodes the quick look. A map without abundance planes is sent with zeros.
func (q Quicklook) MarshalBinary() ([]byte, error) {
	m := q.Map
	if m == nil || len(m.Abundances) != 0 && len(m.Abundances) != len(q.Classes) {
		return nil, errors.New("a quick look needs a map with a plane for each class")
	}
	header := quicklookHeader{q.Flight, q.Samples, q.ModelVersion, q.TrueColour, q.Classes, m.From, m.Step, m.Height, nil, encodeEdges(m.Sections, m.From)}
	sent := *m
	sent.Widen(len(q.Classes))
	sent.Scores = m.Scores[:min(len(m.Scores), maxQuicklookScores)]
	for _, score := range sent.Scores {
		header.Scores = append(header.Scores, score.Name)
	}
	text, err := json.Marshal(header)
	if err = errors.Join(err, header.check()); err != nil {
		return nil, err
	}
	size := (q.Samples + m.Step - 1) / m.Step * m.Height
	codes := make([]byte, size*header.planes())
	for i, plane := range sent.Planes() {
		if len(*plane) != size {
			return nil, fmt.Errorf("a quick look's plane has %d cells, not %d", len(*plane), size)
		}
		spacing, bias := header.quantum(i)
		var before byte
		for cell, value := range *plane {
			level := byte((int(value) + bias) / spacing)
			codes[i*size+cell], before = level-before, level
		}
	}
	payload := bytes.NewBuffer(append(binary.LittleEndian.AppendUint32([]byte(quicklookMagic), uint32(len(text))), text...))
	deflater, err := flate.NewWriter(payload, compressionLevel(len(codes)))
	if err != nil {
		return nil, err
	}
	_, err = deflater.Write(codes)
	err = errors.Join(err, deflater.Close())
	return payload.Bytes(), err
}

// UnmarshalBinary decodes a quick look, and keeps nothing of the payload.
func (q *Quicklook) UnmarshalBinary(payload []byte) error {
	rest, ok := bytes.CutPrefix(payload, []byte(quicklookMagic))
	if !ok || len(rest) < 4 {
		return errors.New("not a quick look: it does not begin with " + quicklookMagic)
	}
	length, rest := binary.LittleEndian.Uint32(rest), rest[4:]
	if int64(length) > int64(min(len(rest), 1<<18)) {
		return errors.New("quick look has a header that is too long or cut short")
	}
	var h quicklookHeader
	if err := json.Unmarshal(rest[:length], &h); err != nil {
		return fmt.Errorf("quick look's header: %w", err)
	}
	if err := h.check(); err != nil {
		return err
	}
	m := quicklook.NewMap(h.Samples, len(h.Classes), h.From, h.Height*h.Step, h.Step)
	for _, name := range h.Scores {
		m.Scores = append(m.Scores, quicklook.Score{Name: name, Cells: make([]byte, m.Width*m.Height)})
	}
	sections, err := decodeEdges(h.Edges, h.From, h.From+h.Height*h.Step)
	if err != nil {
		return err
	}
	m.Sections = sections
	inflater := flate.NewReader(bytes.NewReader(rest[length:]))
	for i, plane := range m.Planes() {
		if _, err := io.ReadFull(inflater, *plane); err != nil {
			return fmt.Errorf("quick look's planes: %w", err)
		}
		spacing, _ := h.quantum(i)
		var level byte
		for cell, difference := range *plane {
			level += difference
			(*plane)[cell] = byte(min(int(level)*spacing, 255))
		}
	}
	*q = Quicklook{h.Flight, h.Samples, h.ModelVersion, h.TrueColour, h.Classes, m}
	return nil
}
