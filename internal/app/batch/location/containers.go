package location

import (
	"context"
	"io"

	"github.com/swath/swath/internal/dataset/cube/hdfcube"
	"github.com/swath/swath/internal/dataset/hdf5"
	"github.com/swath/swath/internal/dataset/tiff"
)

// whyNoContainer is whyNoFlight for a TIFF or an HDF5 file, of which it reads only the structure.
func whyNoContainer(ctx context.Context, from store, file File) (string, error) {
	reader, err := from.open(ctx, file.At)
	if err != nil {
		return "", unlessOfOneFile(file.At, err)
	}
	defer func() { _ = reader.Close() }()
	source := &blockReader{from: reader, size: file.Size, blocks: map[int64][]byte{}}
	reason := ""
	if bands := tiffBands(source); bands > 0 && bands <= mostPictureBands {
		reason = fewBands(bands)
	} else if hdfcube.HoldsNoCube(source, file.Size, mostPictureBands) {
		reason = "an HDF5 or NetCDF file without a cube"
	} else if _, isHDF5 := hdf5.Locate(source, file.Size); !isHDF5 && extension(file.At.Base()) == ".mat" {
		reason = "a MATLAB file of a kind that is not read"
	}
	if source.err != nil {
		return "", unlessOfOneFile(file.At, source.err)
	}
	return reason, nil
}

// tiffBands counts the bands of all full-sized pages. It is 0 for a broken TIFF, and for any other file.
func tiffBands(source *blockReader) (bands int) {
	const samplesPerPixel = 277
	file, err := tiff.Open(source, source.size)
	if err != nil {
		return 0
	}
	for _, page := range file.Directories {
		if !page.IsOverview() && !page.IsMask() {
			bands += int(append(page.Numbers(samplesPerPixel), 1)[0])
		}
		if page.Err() != nil {
			return 0
		}
	}
	return bands
}

// A blockReader turns the many small reads of a file's structure into a few requests.
type blockReader struct {
	from   io.ReaderAt
	size   int64
	blocks map[int64][]byte // by their offsets
	err    error            // the store's, which a parser would take for damage
}

const (
	blockBytes = 64 << 10
	maxBlocks  = 256
)

func (b *blockReader) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		at := offset + int64(n)
		if at < 0 || at >= b.size {
			return n, io.EOF
		}
		start := at - at%blockBytes
		if b.blocks[start] == nil {
			block := make([]byte, min(blockBytes, b.size-start))
			if read, err := b.from.ReadAt(block, start); read < len(block) {
				b.err = err
				return n, err
			}
			if len(b.blocks) == maxBlocks {
				clear(b.blocks)
			}
			b.blocks[start] = block
		}
		n += copy(p[n:], b.blocks[start][at-start:])
	}
	return n, nil
}
