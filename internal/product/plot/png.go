package plot

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"io"
	"slices"

	"github.com/klauspost/compress/zlib"
)

// EncodePNG writes a picture whose pixels are each opaque or clear. It filters
// every row by the one above: image/png tries five filters a row, which takes
// three times as long and saves maps and plots little room.
func EncodePNG(w io.Writer, picture *image.RGBA) error {
	const depth, rgba, filterUp = 8, 6, 2
	width, height := picture.Rect.Dx(), picture.Rect.Dy()
	var pixels bytes.Buffer
	compressor, err := zlib.NewWriterLevel(&pixels, zlib.BestSpeed)
	above, filtered := make([]byte, 4*width), make([]byte, 1+4*width)
	for y := 0; y < height && err == nil; y++ {
		row := picture.Pix[y*picture.Stride:][:len(above)]
		subtractBytes(filtered[1:], row, above)
		filtered[0], above = filterUp, row
		_, err = compressor.Write(filtered)
	}
	if err == nil {
		err = compressor.Close()
	}
	if err != nil {
		return err
	}
	size := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(width)), uint32(height))
	_, err = w.Write(slices.Concat(
		[]byte("\x89PNG\r\n\x1a\n"), chunk("IHDR", append(size, depth, rgba, 0, 0, 0)), chunk("IDAT", pixels.Bytes()), chunk("IEND", nil),
	))
	return err
}

// subtractBytes takes each byte of b from that of a, eight at a time. With every
// top bit set in a and cleared in b, no byte borrows from its neighbour.
func subtractBytes(out, a, b []byte) {
	const tops = 0x8080808080808080
	i := 0
	for ; i+8 <= len(a); i += 8 {
		x, y := binary.LittleEndian.Uint64(a[i:]), binary.LittleEndian.Uint64(b[i:])
		binary.LittleEndian.PutUint64(out[i:], ((x|tops)-(y&^tops))^((x^^y)&tops))
	}
	for ; i < len(a); i++ {
		out[i] = a[i] - b[i]
	}
}

func chunk(kind string, data []byte) []byte {
	whole := slices.Concat(binary.BigEndian.AppendUint32(nil, uint32(len(data))), []byte(kind), data)
	return binary.BigEndian.AppendUint32(whole, crc32.ChecksumIEEE(whole[4:]))
}
