package cog

import (
	"bytes"
	"hash/adler32"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheChecksumIsAdler32(t *testing.T) {
	noise := make([]byte, 4*Cells)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	for _, data := range [][]byte{noise[:4], noise[:127], noise[:1000], noise, bytes.Repeat([]byte{255}, 4*Cells)} {
		for _, times := range []int{0, 1, Cells} {
			s := adler{a: 1}
			s.add(data)
			s.repeat(data[:4], times)
			s.add(data)
			if want := adler32.Checksum(slices.Concat(data, bytes.Repeat(data[:4], times), data)); s.sum() != want {
				t.Errorf("%d bytes around %d words give %x, not %x", len(data), times, s.sum(), want)
			}
		}
	}
}
