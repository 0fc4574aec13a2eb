package cog

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/swath/swath/internal/base/disk"
)

// structure tells GDAL that the file has the layout of its own COG driver.
const structure = "LAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\nBLOCK_LEADER=SIZE_AS_UINT4\nBLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION=NO\n "

// A format is the size of an offset: 4 bytes in a TIFF, 8 in a BigTIFF.
type format int

const classicTIFF, bigTIFF format = 4, 8

func (f format) append(out []byte, value int64) []byte {
	return little.AppendUint64(out, uint64(value))[:len(out)+int(f)]
}

// writeFile writes the directories, the tables of the tiles, and then the tiles from the smallest overview on.
func (w *Writer) writeFile(ctx context.Context, file *os.File) error {
	f := classicTIFF
	head, tables := w.directories(f, 0, nil)
	if int64(len(head))+tables+w.blocks.size() > w.classic {
		f = bigTIFF
		head, tables = w.directories(f, 0, nil)
	}
	offset := int64(len(head)) + tables
	starts := make([]map[Tile]int64, len(w.levels))
	for depth, l := range slices.Backward(w.levels) {
		starts[depth] = map[Tile]int64{}
		for _, at := range l.inOrder() {
			starts[depth][at] = offset
			offset += blockOffset(l.tiles[at].sizes)
		}
	}
	head, _ = w.directories(f, int64(len(head)), starts)
	disk.Reserve(file.Name(), offset)
	buffer := bufio.NewWriterSize(struct{ io.Writer }{file}, pieceBytes) // it keeps the first error for Flush, and does not see file.ReadFrom
	_, _ = buffer.Write(head)
	for depth, l := range w.levels {
		if w.tableLength(l) > 1 {
			w.writeTable(buffer, f, l, func(at Tile, block int) int64 {
				return starts[depth][at] + blockOffset(l.tiles[at].sizes[:block]) + leaderSize
			})
			w.writeTable(buffer, f, l, func(at Tile, block int) int64 { return int64(l.tiles[at].sizes[block]) })
		}
	}
	if err := w.copyTiles(ctx, buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

// blockOffset returns the bytes that blocks of some sizes take.
func blockOffset(sizes []uint32) (total int64) {
	for _, size := range sizes {
		total += leaderSize + int64(size) + trailerSize
	}
	return total
}

func (l *level) inOrder() []Tile {
	return slices.SortedFunc(maps.Keys(l.tiles), func(a, b Tile) int { return cmp.Or(a.Row-b.Row, a.Column-b.Column) })
}

func (w *Writer) tableLength(l *level) int { return w.blocksPerTile() * l.columns() * l.rows() }

// writeTable writes a number for each block, and 0 for those that are absent.
func (w *Writer) writeTable(buffer *bufio.Writer, f format, l *level, number func(at Tile, block int) int64) {
	for block := range w.blocksPerTile() {
		for i := range l.columns() * l.rows() {
			var value int64
			at := Tile{i % l.columns(), i / l.columns()}
			if _, present := l.tiles[at]; present {
				value = number(at, block)
			}
			_, _ = buffer.Write(f.append(buffer.AvailableBuffer(), value))
		}
	}
}

func (w *Writer) copyTiles(ctx context.Context, buffer *bufio.Writer) error {
	for _, l := range slices.Backward(w.levels) {
		for _, at := range l.inOrder() {
			if err := ctx.Err(); err != nil {
				return err
			}
			if _, err := buffer.ReadFrom(io.NewSectionReader(&w.blocks, l.tiles[at].block, blockOffset(l.tiles[at].sizes))); err != nil {
				return err
			}
		}
	}
	return nil
}

// directories returns the start of the file, and the size of the tables that follow it from tablesAt on.
// Its length does not depend on tablesAt or on starts, so it can be measured before they are known.
func (w *Writer) directories(f format, tablesAt int64, starts []map[Tile]int64) (head []byte, tables int64) {
	head = []byte("II*\x00")
	kind := uint16(typeLong)
	if f == bigTIFF {
		head = []byte("II+\x00\x08\x00\x00\x00")
		kind = typeLong8
	}
	link := len(head)
	head = fmt.Appendf(f.append(head, 0), "GDAL_STRUCTURAL_METADATA_SIZE=%06d bytes\n%s", len(structure), structure)
	for depth, l := range w.levels {
		length := w.tableLength(l)
		var offsets, sizes int64 // where the tables are, or their only values
		if only, present := l.tiles[Tile{}]; length > 1 {
			offsets = tablesAt + tables
			sizes = offsets + int64(length)*int64(f)
			tables += 2 * int64(length) * int64(f)
		} else if present && starts != nil {
			offsets = starts[depth][Tile{}] + leaderSize
			sizes = int64(only.sizes[0])
		}
		fields := append(w.fields(depth), field{tagTileOffsets, kind, length, f.append(nil, offsets)}, field{tagTileSizes, kind, length, f.append(nil, sizes)})
		head = padded(head)
		copy(head[link:], f.append(nil, int64(len(head))))
		head, link = f.appendDirectory(head, fields)
	}
	return head, tables
}

// appendDirectory also returns the place of the link to the next one.
func (f format) appendDirectory(head []byte, fields []field) (_ []byte, link int) {
	slices.SortFunc(fields, func(a, b field) int { return cmp.Compare(a.tag, b.tag) })
	if f == bigTIFF {
		head = f.append(head, int64(len(fields)))
	} else {
		head = little.AppendUint16(head, uint16(len(fields)))
	}
	link = len(head) + len(fields)*(4+2*int(f))
	var values []byte
	for _, field := range fields {
		head = little.AppendUint16(head, field.tag)
		head = little.AppendUint16(head, field.kind)
		head = f.append(head, int64(field.count))
		if spare := int(f) - len(field.data); spare >= 0 {
			head = append(append(head, field.data...), make([]byte, spare)...)
		} else {
			head = f.append(head, int64(link+int(f)+len(values)))
			values = padded(append(values, field.data...))
		}
	}
	return append(f.append(head, 0), values...), link
}

// padded ends on a boundary of two bytes, as TIFF asks.
func padded(data []byte) []byte { return append(data, make([]byte, len(data)%2)...) }
