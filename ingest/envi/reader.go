package envi

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/base/byteswap"
	"github.com/swath/swath/internal/base/transpose"
)

// A Reader reads the lines of an image in any order. It is not safe for
// concurrent use.
type Reader struct {
	// Header describes the file. Its ignore value is rounded as the samples
	// are, so that it can be compared with what ReadLine delivers.
	Header     *Header
	Warnings   []string // what was guessed or left out, a sentence each
	HeaderPath string
	DataPath   string

	file   dataFile
	lines  int
	wide   []byte // a line before its conversion to float32
	pixels []byte // a BIP line before its transposition
	block  *block // the BSQ lines read last
}

// Open opens an image by the name of its header or of its data file.
func Open(path string) (*Reader, error) {
	headerPath, dataPath, err := findHeader(path)
	if err != nil {
		return nil, err
	}
	h, warnings, err := readHeader(headerPath)
	if err != nil {
		return nil, err
	}
	if err := h.shape().Validate(); err != nil {
		return nil, fmt.Errorf("%s: %w", headerPath, err)
	}
	if dataPath == "" {
		var more []string
		if dataPath, more, err = findData(headerPath, h); err != nil {
			return nil, err
		}
		warnings = append(warnings, more...)
	}
	r := &Reader{Header: h, Warnings: warnings, HeaderPath: headerPath, DataPath: dataPath}
	if err := r.settleInterleave(); err != nil {
		return nil, err
	}
	var size int64
	if r.file, size, err = openData(dataPath, h); err != nil {
		return nil, err
	}
	if err := r.countLines(size); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	r.prepare()
	return r, nil
}

// settleInterleave fills in an interleave that the header lacks.
func (r *Reader) settleInterleave() error {
	h := r.Header
	named := Interleave(strings.ToLower(strings.TrimPrefix(filepath.Ext(trimGzip(r.DataPath)), ".")))
	switch {
	case h.Interleave != "":
	case h.Bands == 1:
		h.Interleave = BIL // all three orders are the same
	case named.valid():
		h.Interleave = named
		r.Warnings = append(r.Warnings, fmt.Sprintf("the header gives no interleave; taking %s from the data file's name", named))
	default:
		return fmt.Errorf(`%s: the header gives no interleave; add "interleave = bil", bip or bsq`, r.HeaderPath)
	}
	return nil
}

// countLines compares the data file's size with the header.
func (r *Reader) countLines(size int64) error {
	h := r.Header
	present := int(min(max(size-h.Offset, 0)/int64(h.lineBytes()), math.MaxInt32))
	sizes := fmt.Sprintf("%s holds %d bytes where its header implies %d", r.DataPath, size, h.fileBytes())
	sequential := h.Interleave == BSQ && h.Bands > 1
	r.lines = min(present, h.Lines)
	switch {
	case h.Lines == 0 && sequential:
		return fmt.Errorf(`%s: the header gives no lines; add "lines = N"`, r.HeaderPath)
	case h.Lines == 0 && present > 0:
		r.lines = present
		r.Warnings = append(r.Warnings, fmt.Sprintf("the header gives no lines; reading the %d that the data file holds", present))
	case present == 0:
		return fmt.Errorf("%s, and not one whole line; copy the file again or correct the header", sizes)
	case present < h.Lines && sequential:
		return fmt.Errorf("%s, and a BSQ file cut short lacks bands on every line; copy the file again or correct the header", sizes)
	case present < h.Lines:
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s; reading the %d whole lines of %d", sizes, present, h.Lines))
	case size > h.fileBytes():
		r.Warnings = append(r.Warnings, sizes+"; the rest is not read, so check the header's sizes, offset and data type")
	}
	return nil
}

// prepare makes the buffers that the layout needs.
func (r *Reader) prepare() {
	h := r.Header
	if h.DataType.converted() {
		r.wide = make([]byte, h.lineBytes())
	}
	if h.Interleave == BIP {
		r.pixels = make([]byte, h.lineBytes())
	}
	if h.Interleave == BSQ && h.Bands > 1 {
		r.block = newBlock(h)
	}
	if ignore := h.Sensor.Ignore; ignore != nil && h.DataType.sampleType() == ingest.Float32 {
		*ignore = float64(narrow(*ignore))
	}
}

// Shape returns the form of the lines that ReadLine delivers. Data types that
// a frame cannot carry become float32.
func (r *Reader) Shape() ingest.Shape { return r.Header.shape() }

// Lines returns the number of whole lines present, which is less than
// Header.Lines in a recording that was cut short.
func (r *Reader) Lines() int { return r.lines }

// ReadLine reads line n, counted from 0, into dst, band-major and
// little-endian. dst must be Shape().Bytes() long. It allocates nothing.
func (r *Reader) ReadLine(n int, dst []byte) error {
	if n < 0 || n >= r.lines {
		return fmt.Errorf("%s has no line %d: it holds %d", r.DataPath, n, r.lines)
	}
	if len(dst) != r.Shape().Bytes() {
		return fmt.Errorf("reading a line of %d bytes into %d", r.Shape().Bytes(), len(dst))
	}
	h, line := r.Header, dst
	if r.wide != nil {
		line = r.wide
	}
	if err := r.readBandMajor(n, line); errors.Is(err, io.EOF) {
		return fmt.Errorf("%s shrank while it was read, at line %d: %w", r.DataPath, n, io.ErrUnexpectedEOF)
	} else if err != nil {
		return fmt.Errorf("line %d: %w", n, err)
	}
	if h.BigEndian {
		byteswap.Each(line, h.DataType.Size())
	}
	if r.wide != nil {
		h.DataType.toFloat32(dst, line)
	}
	return nil
}

// readBandMajor reads line n in the file's data type and byte order.
func (r *Reader) readBandMajor(n int, line []byte) error {
	h := r.Header
	if r.block != nil {
		return r.block.readLine(r.file, n, line)
	}
	offset := h.Offset + int64(n)*int64(len(line))
	if r.pixels == nil {
		_, err := r.file.ReadAt(line, offset)
		return err
	}
	if _, err := r.file.ReadAt(r.pixels, offset); err != nil {
		return err
	}
	transpose.Bytes(line, r.pixels, h.Samples, h.Bands, h.DataType.Size())
	return nil
}

// Verbatim returns the data file if its lines lie in it just as ReadLine delivers
// them, from Header.Offset on, and otherwise nil. The Reader still owns it.
func (r *Reader) Verbatim() *os.File {
	file, plain := r.file.(*os.File)
	if !plain || r.Header.BigEndian || r.wide != nil || r.pixels != nil || r.block != nil {
		return nil
	}
	return file
}

// Close closes the data file.
func (r *Reader) Close() error { return r.file.Close() }
