package envi

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestEveryLayout(t *testing.T) {
	delivered := map[DataType]DataType{
		Uint8: Uint8, Int16: Int16, Uint16: Uint16, Float32: Float32,
		Int32: Float32, Uint32: Float32, Int64: Float32, Uint64: Float32, Float64: Float32,
	}
	for dataType, as := range delivered {
		for _, interleave := range []Interleave{BIL, BIP, BSQ} {
			for _, big := range []bool{false, true} {
				t.Run(fmt.Sprintf("%d/%s/big=%t", dataType, interleave, big), func(t *testing.T) {
					h := Header{Samples: 11, Lines: 4, Bands: 9, DataType: dataType, Interleave: interleave, BigEndian: big, Offset: 7}
					header, data := cubeFiles(h)
					r := open(t, folder(t, "x.hdr", header, "x.img", data))
					wantWarning(t, r.Warnings, "")
					got := make([]byte, r.Shape().Bytes())
					for _, n := range []int{2, 3, 0, 1, 2, 1, 3} {
						if err := r.ReadLine(n, got); err != nil || !bytes.Equal(got, cubeLine(h, as, n)) {
							t.Fatalf("line %d is wrong (%v)", n, err)
						}
					}
					if allocs := testing.AllocsPerRun(3, func() { check(r.ReadLine(0, got)) }); allocs > 0 {
						t.Errorf("%g allocations per line", allocs)
					}
				})
			}
		}
	}
}

// The files are sparse, so they take almost no room.
func TestHugeFileWithLargeOffset(t *testing.T) {
	const samples, lines, bands, offset = 1000, 1_200_000, 2, 3 << 20
	for _, interleave := range []Interleave{BIL, BIP, BSQ} {
		header := fmt.Sprintf("ENVI\nsamples=%d\nlines=%d\nbands=%d\ndata type=12\ninterleave=%s\nheader offset=%d", samples, lines, bands, interleave, offset)
		path := folder(t, "x.raw", "", "x.hdr", header)
		file := must(os.OpenFile(path, os.O_WRONLY, 0))
		must(file.WriteAt([]byte{1, 2}, offset+samples*lines*bands*2-2))
		check(file.Close())

		r := open(t, path)
		got := make([]byte, r.Shape().Bytes())
		check(r.ReadLine(lines-2, got))
		check(r.ReadLine(lines-1, got))
		if want := append(make([]byte, len(got)-2), 1, 2); !bytes.Equal(got, want) || r.Lines() != lines {
			t.Errorf("%s: the last of %d lines is wrong", interleave, r.Lines())
		}
		if r.block != nil && len(r.block.data) > blockBytes {
			t.Errorf("the block holds %d bytes", len(r.block.data))
		}
	}
}

func TestSizeDisagreesWithHeader(t *testing.T) {
	for _, c := range []struct {
		old, new     string
		bytes, lines int
		message      string
	}{
		{"bil", "bil", 23, 1, "23 bytes where its header implies 24"},
		{"bil", "bip", 12, 1, "12 bytes where its header implies 24"},
		{"bil", "bil", 48, 2, "48 bytes where its header implies 24"},
		{"lines = 2", "lines = 0", 40, 3, "the 3 that the data file holds"},
		{"lines = 2", "", 24, 2, "no lines"},
		{"bil", "bsq", 23, 0, "BSQ file cut short"},
		{"bil", "bil", 11, 0, "not one whole line"},
		{"ENVI", "ENVI\nheader offset = 99", 24, 0, "not one whole line"},
		{"interleave = bil", "", 24, 0, "no interleave"},
		{"samples = 4", "samples = 2000000000", 24, 0, "samples is 2000000000"},
		{"bands = 3", "bands = 2000000000\nfwhm={1}\nwavelength={1}", 24, 0, "bands is 2000000000"},
	} {
		path := folder(t, "x.hdr", strings.Replace(tiny, c.old, c.new, 1), "x.img", strings.Repeat("x", c.bytes))
		if c.lines == 0 {
			_, err := Open(path)
			wantError(t, err, c.message)
			continue
		}
		r := open(t, path)
		wantWarning(t, r.Warnings, c.message)
		check(r.ReadLine(c.lines-1, make([]byte, 12)))
		wantError(t, r.ReadLine(c.lines, make([]byte, 12)), "has no line")
	}
}

func TestFindsTheOtherFile(t *testing.T) {
	pairs := [][2]string{{"x.bil.hdr", "x.bil"}, {"X.HDR", "X.RAW"}, {"v1.2.hdr", "v1.2"}, {"v1.2.hdr", "v1.2.img"}}
	for _, extension := range []string{"", ".img", ".dat", ".raw", ".bil", ".bip", ".bsq", ".hyspex", ".sli"} {
		pairs = append(pairs, [2]string{"x.hdr", "x" + extension})
	}
	for _, pair := range pairs {
		dir := filepath.Dir(folder(t, pair[0], tiny, pair[1], tinyData))
		for _, name := range []string{pair[0], pair[1], trimExtension(pair[0])} {
			r := open(t, filepath.Join(dir, name))
			if got := [2]string{filepath.Base(r.HeaderPath), filepath.Base(r.DataPath)}; got != pair {
				t.Errorf("%s led to %q, want %q", name, got, pair)
			}
		}
	}
}

func TestNamesTriedAndGuesses(t *testing.T) {
	_, err := Open(folder(t, "x.hdr", tiny))
	wantError(t, err, "x.bil", "x.img", "x.hyspex")
	_, err = Open(folder(t, "x.bil", tinyData))
	wantError(t, err, "x.bil.hdr", " x.hdr")
	_, err = Open(t.TempDir())
	wantError(t, err, "not a file")

	wantWarning(t, open(t, folder(t, "x.hdr", tiny, "x.bil", "short", "x.dat", tinyData)).Warnings, "reading x.dat")
	if r := open(t, folder(t, "x.hdr", tiny, "x.img", tinyData, "x.img.hdr", tiny, "x.raw", tinyData)); filepath.Ext(r.DataPath) != ".raw" {
		t.Errorf("took %s, which has a header of its own", r.DataPath)
	}
	unordered := strings.Replace(tiny, "interleave = bil", "", 1)
	wantWarning(t, open(t, folder(t, "x.hdr", unordered, "x.bip", tinyData)).Warnings, "taking bip")
}

func TestIgnoreValueMatchesDeliveredSamples(t *testing.T) {
	for _, c := range []struct {
		dataType DataType
		text     string
		sample   any
	}{
		{Float32, "-9999.9", float32(-9999.9)},
		{Float32, "-3.40282347e+038", float32(-math.MaxFloat32)},
		{Float64, "-1.79769313486232e+308", -math.MaxFloat64},
		{Float64, "0.1", 0.1},
		{Int32, "2147483647", int32(math.MaxInt32)},
		{Uint64, "18446744073709551615", uint64(math.MaxUint64)},
	} {
		header := fmt.Sprintf("ENVI\nsamples=1\nlines=1\nbands=1\ndata type=%d\ndata ignore value=%s", c.dataType, c.text)
		r := open(t, folder(t, "x.hdr", header, "x", string(must(binary.Append(nil, binary.LittleEndian, c.sample)))))
		line := make([]byte, 4)
		check(r.ReadLine(0, line))
		got := float64(math.Float32frombits(binary.LittleEndian.Uint32(line)))
		if ignore := *r.Header.Sensor.Ignore; got != ignore || math.IsInf(got, 0) {
			t.Errorf("%s: the sample is %g and the ignore value %g", c.text, got, ignore)
		}
	}
}

func TestReadLineErrors(t *testing.T) {
	r := open(t, folder(t, "x.hdr", tiny, "x", tinyData))
	wantError(t, r.ReadLine(-1, make([]byte, 12)), "has no line")
	wantError(t, r.ReadLine(0, make([]byte, 11)), "12 bytes into 11")
	check(os.Truncate(r.DataPath, 13))
	wantError(t, r.ReadLine(1, make([]byte, 12)), "shrank", io.ErrUnexpectedEOF.Error())
}

func BenchmarkReadLine(b *testing.B) {
	for _, interleave := range []Interleave{BIL, BIP, BSQ} {
		b.Run(string(interleave), func(b *testing.B) {
			header := "ENVI\nsamples=1000\nlines=100\nbands=200\ndata type=12\ninterleave=" + string(interleave)
			r := open(b, folder(b, "x.hdr", header, "x", strings.Repeat("x", 1000*100*200*2)))
			line := make([]byte, r.Shape().Bytes())
			b.SetBytes(int64(len(line)))
			for n := 0; b.Loop(); n++ {
				check(r.ReadLine(n%r.Lines(), line))
			}
		})
	}
}
