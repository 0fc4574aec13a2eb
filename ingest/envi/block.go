package envi

import "io"

// blockBytes bounds a block, unless a single line is larger.
const blockBytes = 8 << 20

// A block holds consecutive lines of a BSQ file. One line is scattered over
// the whole file, so moving many at once divides the system calls and seeks.
type block struct {
	data     []byte // by band, then line, then sample
	first    int    // the first line held
	held     int    // how many lines are held
	capacity int    // how many fit

	lines, bands int // of the file
	rowBytes     int // one band of one line
	offset       int64
}

func newBlock(h *Header) *block {
	capacity := min(max(blockBytes/h.lineBytes(), 1), h.Lines)
	return &block{
		data: make([]byte, capacity*h.lineBytes()), capacity: capacity,
		lines: h.Lines, bands: h.Bands, rowBytes: h.Samples * h.DataType.Size(), offset: h.Offset,
	}
}

// row returns one band of the block's line i.
func (b *block) row(band, i int) []byte {
	return b.data[(band*b.capacity+i)*b.rowBytes:][:b.rowBytes]
}

// span returns one band of the lines held, and its place in the file.
func (b *block) span(band int) (data []byte, offset int64) {
	row := int64(band)*int64(b.lines) + int64(b.first)
	return b.row(band, 0)[:b.held*b.rowBytes], b.offset + row*int64(b.rowBytes)
}

// readLine copies line n into dst. It reads ahead only while lines are asked
// for in order, so that sampling a long flight does not read all of it.
func (b *block) readLine(file io.ReaderAt, n int, dst []byte) error {
	if end := b.first + b.held; n < b.first || n >= end {
		b.first, b.held = n, 1
		if n == end {
			b.held = min(b.capacity, b.lines-n)
		}
		for band := range b.bands {
			if _, err := file.ReadAt(b.span(band)); err != nil {
				b.held = 0
				return err
			}
		}
	}
	for band := range b.bands {
		copy(dst[band*b.rowBytes:], b.row(band, n-b.first))
	}
	return nil
}

// writeLine appends a line, and writes the block out once it is full.
func (b *block) writeLine(file io.WriterAt, line []byte) error {
	for band := range b.bands {
		copy(b.row(band, b.held), line[band*b.rowBytes:])
	}
	if b.held++; b.held < b.capacity {
		return nil
	}
	return b.flush(file)
}

func (b *block) flush(file io.WriterAt) error {
	for band := range b.bands {
		if _, err := file.WriteAt(b.span(band)); err != nil {
			return err
		}
	}
	b.first, b.held = b.first+b.held, 0
	return nil
}
