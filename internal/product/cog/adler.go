package cog

import "encoding/binary"

// An adler is the Adler-32 checksum of RFC 1950: a is 1 plus the sum of the bytes,
// and b the sum of a after each byte. It is several times as fast as hash/adler32,
// and takes a run of one word at once.
type adler struct{ a, b uint64 }

const adlerModulus = 65521

func (s *adler) sum() uint32 { return uint32(s.b<<16 | s.a) }

// add takes up to 16 MB. It sums the even and the odd bytes of 16 words in 16-bit lanes.
func (s *adler) add(data []byte) {
	const chunk, lanes, halves = 128, 0x00ff00ff00ff00ff, 0x0000ffff0000ffff
	a, b := s.a, s.b
	for ; len(data) >= chunk; data = data[chunk:] {
		var even, odd, evens, odds uint64 // the last two sum the first two, after each word
		for words := data[:chunk]; len(words) >= 16; words = words[16:] {
			first, second := binary.LittleEndian.Uint64(words), binary.LittleEndian.Uint64(words[8:])
			even += first & lanes
			odd += first >> 8 & lanes
			evens += even
			odds += odd
			even += second & lanes
			odd += second >> 8 & lanes
			evens += even
			odds += odd
		}
		// A product's top lane is a weighted sum of the lanes. Byte j of a word counts j times less than its first.
		late := even*0x0000_0002_0004_0006>>48 + odd*0x0001_0003_0005_0007>>48
		wide := evens&halves + evens>>16&halves + odds&halves + odds>>16&halves
		b += chunk*a + 8*(wide>>32+wide&0xffffffff) - late
		a += (even + odd) * 0x0001_0001_0001_0001 >> 48
	}
	for _, value := range data {
		a += uint64(value)
		b += a
	}
	s.a = a % adlerModulus
	s.b = b % adlerModulus
}

// repeat takes a word of four bytes so many times.
func (s *adler) repeat(word []byte, times int) {
	w0, w1, w2, w3, n := uint64(word[0]), uint64(word[1]), uint64(word[2]), uint64(word[3]), uint64(times)
	total := w0 + w1 + w2 + w3
	s.b = (s.b + n*(4*s.a+4*w0+3*w1+2*w2+w3) + 2*n*(n-1)*total) % adlerModulus
	s.a = (s.a + n*total) % adlerModulus
}
