package main

import (
	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() {
	families["convert"] = func(ctx *build.Context) {
		for _, wide := range []bool{false, true} {
			for _, sample := range []rawSample{{"Uint8", 1}, {"Int16", 2}, {"Uint16", 2}, {"Float32", 4}} {
				(&convertKernel{Context: ctx, sample: sample, wide: wide}).emit()
			}
		}
	}
}

type rawSample struct {
	name string
	size uint8
}

// A convertKernel emits the conversion of one sample type for one kernel set.
// It works on four vectors of pixels at once. Where there are fewer pixels, the
// later vectors overlap the earlier ones, so nothing is read or written outside
// the range and no masked loads are needed.
type convertKernel struct {
	*build.Context
	sample rawSample
	wide   bool // AVX-512

	offsets                       [4]reg.Register // of each vector, in pixels
	sums, peaks                   [4]reg.VecVirtual
	ignore, saturation, magnitude reg.VecVirtual
	ones                          reg.VecVirtual // AVX-512 only
}

func (k *convertKernel) vector() reg.VecVirtual {
	if k.wide {
		return k.ZMM()
	}
	return k.YMM()
}

func (k *convertKernel) integer(name string) reg.Register { return k.Load(k.Param(name), k.GP64()) }

func (k *convertKernel) broadcast(name string) reg.VecVirtual {
	v := k.vector()
	k.VBROADCASTSS(k.Load(k.Param(name), k.XMM()), v)
	return v
}

func (k *convertKernel) emit() {
	const binBytes, rowBytes = 12, 256
	set, lanes := "AVX2", 8
	if k.wide {
		set, lanes = "AVX512", 16
	}
	k.Function("convert" + k.sample.name + set)
	k.Attributes(attr.NOSPLIT)
	k.Pragma("noescape")
	k.SignatureExpr("func(tile *float32, peaks *uint32, raw *byte, bins *uint32, rows, stride, count int, ignore, saturation float32)")
	k.setUp(lanes)
	tile, raw, bin, rows, stride := k.integer("tile"), k.integer("raw"), k.integer("bins"), k.integer("rows"), k.integer("stride")

	k.Label("bin")
	band, left := k.GP64(), k.GP32()
	k.MOVL(operand.Mem{Base: bin}, band.As32())
	k.MOVL(operand.Mem{Base: bin, Disp: 4}, left)
	k.IMULQ(stride, band)
	k.ADDQ(raw, band)
	for _, sum := range k.sums {
		k.VXORPS(sum, sum, sum)
	}
	k.Label("band")
	for i := range k.sums {
		k.accumulate(i, band)
	}
	k.ADDQ(stride, band)
	k.DECL(left)
	k.JNZ(operand.LabelRef("band"))
	k.storeRow(tile, operand.Mem{Base: bin, Disp: 8})
	k.ADDQ(operand.U32(rowBytes), tile)
	k.ADDQ(operand.U8(binBytes), bin)
	k.DECQ(rows)
	k.JNZ(operand.LabelRef("bin"))

	out := k.integer("peaks")
	for i, peak := range k.peaks {
		k.VMOVUPS(peak, operand.Mem{Base: out, Index: k.offsets[i], Scale: 4})
	}
	k.VZEROUPPER()
	k.RET()
}

func (k *convertKernel) setUp(lanes int) {
	last := k.integer("count")
	k.SUBQ(operand.U8(lanes), last)
	for i := range k.offsets {
		k.offsets[i] = k.GP64()
		k.MOVQ(operand.U32(i*lanes), k.offsets[i])
		k.CMPQ(k.offsets[i], last)
		k.CMOVQGT(last, k.offsets[i])
		k.sums[i], k.peaks[i] = k.vector(), k.vector()
		k.VXORPS(k.peaks[i], k.peaks[i], k.peaks[i])
	}
	k.ignore, k.saturation = k.broadcast("ignore"), k.broadcast("saturation")
	k.ones, k.magnitude = k.vector(), k.vector()
	if k.wide {
		k.VPTERNLOGD(operand.U8(0xff), k.ignore, k.ignore, k.ones)
	} else {
		k.VPCMPEQD(k.ignore, k.ignore, k.ones)
	}
	k.VPSRLD(operand.U8(1), k.ones, k.magnitude)
}

// accumulate adds one band to vector i, and marks the samples that are refused.
func (k *convertKernel) accumulate(i int, band reg.Register) {
	const equal, atLeast = operand.U8(0x00), operand.U8(0x1d)
	source := operand.Mem{Base: band, Index: k.offsets[i], Scale: k.sample.size}
	value := k.vector()
	switch k.sample.name {
	case "Uint8":
		k.VPMOVZXBD(source, value)
	case "Int16":
		k.VPMOVSXWD(source, value)
	case "Uint16":
		k.VPMOVZXWD(source, value)
	default:
		k.VMOVUPS(source, value)
	}
	if k.sample.name != "Float32" {
		k.VCVTDQ2PS(value, value)
	}
	k.VADDPS(value, k.sums[i], k.sums[i])
	if k.wide {
		ignored, saturated := k.K(), k.K()
		k.VCMPPS(equal, k.ignore, value, ignored)
		k.VCMPPS(atLeast, k.saturation, value, saturated)
		k.KORW(ignored, saturated, ignored)
		k.VPORD(k.ones, k.peaks[i], ignored, k.peaks[i])
		return
	}
	ignored := k.vector()
	k.VCMPPS(equal, k.ignore, value, ignored)
	k.VCMPPS(atLeast, k.saturation, value, value)
	k.VPOR(ignored, value, value)
	k.VPOR(value, k.peaks[i], k.peaks[i])
}

func (k *convertKernel) storeRow(row reg.Register, gainAt operand.Mem) {
	gain := k.vector()
	k.VBROADCASTSS(gainAt, gain)
	for i, sum := range k.sums {
		k.VMULPS(gain, sum, sum)
		k.VMOVUPS(sum, operand.Mem{Base: row, Index: k.offsets[i], Scale: 4})
		k.VANDPS(k.magnitude, sum, sum)
		k.VPMAXUD(sum, k.peaks[i], k.peaks[i])
	}
}
