package cog

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
)

// GDAL's layout puts a block's size before it, and repeats its last bytes after it.
const leaderSize, trailerSize = 4, 4

// leastRun is the fewest repeated bytes that are worth ending a stored stretch for.
const leastRun = 32

// appendBlock appends a block of whole 32-bit words, with its leader and trailer.
//
// The block is a zlib stream (RFC 1950 and 1951) in which only repeated words are
// compressed: the empty cells beside a swath, and flags. The rest is noisy floats,
// which a general compressor shrinks little, and slowly.
func appendBlock(out, raw []byte) []byte {
	start := len(out)
	s := deflateStream{out: append(out, 0, 0, 0, 0, 0x78, 0x01)}
	word := func(at int) uint32 { return binary.LittleEndian.Uint32(raw[at:]) }
	done, checksum := 0, adler{a: 1}
	for probe := 0; probe+leastRun < len(raw); probe += leastRun {
		repeated := word(probe)
		if word(probe+leastRun) != repeated {
			continue
		}
		from, to := probe, probe+4
		for from > done && word(from-4) == repeated {
			from -= 4
		}
		for _, step := range [...]int{256, 32} {
			for to+step <= len(raw) && word(to+step-4) == repeated && bytes.Equal(raw[to:to+step], raw[to-4:to+step-4]) {
				to += step
			}
		}
		for to < len(raw) && word(to) == repeated {
			to += 4
		}
		if to-from > leastRun {
			s.store(raw[done : from+4])
			s.repeat(to - from - 4)
			checksum.add(raw[done:from])
			checksum.repeat(raw[from:], (to-from)/4)
			done = to
			probe = to - leastRun
		}
	}
	s.store(raw[done:])
	checksum.add(raw[done:])
	s.put(finalBlock|fixedBlock, 3)
	s.put(0, endOfBlockBits)
	s.align()
	out = binary.BigEndian.AppendUint32(s.out, checksum.sum())
	binary.LittleEndian.PutUint32(out[start:], uint32(len(out)-start-leaderSize))
	return append(out, out[len(out)-trailerSize:]...)
}

// The headers of deflate's blocks, and the length of the fixed code that ends one.
const (
	finalBlock     = 1
	storedBlock    = 0
	fixedBlock     = 2
	endOfBlockBits = 7
)

type deflateStream struct {
	out     []byte
	pending uint
	count   int // of the pending bits
}

func (s *deflateStream) put(value uint, count int) {
	s.pending |= value << s.count
	for s.count += count; s.count >= 8; s.count -= 8 {
		s.out = append(s.out, byte(s.pending))
		s.pending >>= 8
	}
}

// huffman reverses a Huffman code, which goes with its highest bit first.
func huffman(code, count int) uint { return uint(bits.Reverse8(uint8(code)) >> (8 - count)) }

func (s *deflateStream) align() { s.put(0, -s.count&7) }

func (s *deflateStream) store(data []byte) {
	for len(data) > 0 {
		size := min(len(data), math.MaxUint16)
		s.put(storedBlock, 3)
		s.align()
		s.put(uint(size), 16)
		s.put(uint(^uint16(size)), 16)
		s.out = append(s.out, data[:size]...)
		data = data[size:]
	}
}

// repeat copies the last word over some bytes, by the fixed codes of RFC 1951, 3.2.5 and 3.2.6.
func (s *deflateStream) repeat(size int) {
	const longest = 256
	s.put(fixedBlock, 3)
	code, count := copyCode(longest)
	for ; size >= longest; size -= longest {
		s.put(code, count)
	}
	if size > 0 {
		s.put(copyCode(size))
	}
	s.put(0, endOfBlockBits)
}

// copyCode returns the bits that copy so many bytes from four bytes back.
func copyCode(size int) (code uint, count int) {
	const fourBack, distanceBits = 3, 5
	length := uint(size - 3)
	extra := max(bits.Len(length)-3, 0)
	symbol := 257 + 4*extra + int(length>>extra)
	code, count = huffman(symbol-256, 7), 7
	if symbol >= 280 {
		code, count = huffman(symbol-280+0xc0, 8), 8
	}
	code |= length & (1<<extra - 1) << count
	return code | huffman(fourBack, distanceBits)<<(count+extra), count + extra + distanceBits
}
