package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// x86Converter is the convertMachine for AVX2 or, if wide, AVX-512.
type x86Converter struct {
	*build.Context
	wide bool
	ones reg.VecVirtual // set by magnitudeBits
}

func (k *x86Converter) Lanes() int {
	if k.wide {
		return 16
	}
	return 8
}

func (k *x86Converter) function(name, signature string, body func()) {
	x86Function(k.Context, k.wide, name, signature, body)
}

func (k *x86Converter) Arg(name string) reg.Register { return k.Load(k.Param(name), k.GP64()) }

func (k *x86Converter) Advance(pointer reg.Register, bytes int) {
	if bytes <= math.MaxInt8 {
		k.ADDQ(operand.U8(bytes), pointer)
	} else {
		k.ADDQ(operand.U32(bytes), pointer)
	}
}

func (k *x86Converter) AdvanceBy(pointer, bytes reg.Register) { k.ADDQ(bytes, pointer) }

func (k *x86Converter) countDown(name string, left reg.Register, body func()) {
	k.Label(name)
	body()
	if operand.IsR32(left) {
		k.DECL(left)
	} else {
		k.DECQ(left)
	}
	k.JNZ(operand.LabelRef(name))
}

func (k *x86Converter) lastIndex(count reg.Register) reg.Register {
	k.SUBQ(operand.U8(k.Lanes()), count)
	return count
}

func (k *x86Converter) atMost(index int, limit reg.Register) reg.Register {
	dst := k.GP64()
	k.MOVQ(operand.U32(index), dst)
	k.CMPQ(dst, limit)
	k.CMOVQGT(limit, dst)
	return dst
}

func (k *x86Converter) bands(bin, raw, stride reg.Register) (first, count reg.Register) {
	band, left := k.GP64(), k.GP32()
	k.MOVL(operand.Mem{Base: bin, Disp: binFirst}, band.As32())
	k.MOVL(operand.Mem{Base: bin, Disp: binCount}, left)
	k.IMULQ(stride, band)
	k.ADDQ(raw, band)
	return band, left
}

func (k *x86Converter) Vector() reg.VecVirtual {
	if k.wide {
		return k.ZMM()
	}
	return k.YMM()
}

func (k *x86Converter) clear(dst reg.VecVirtual) { k.VXORPS(dst, dst, dst) }

func (k *x86Converter) broadcastArg(name string) reg.VecVirtual {
	v := k.Vector()
	k.VBROADCASTSS(k.Load(k.Param(name), k.XMM()), v)
	return v
}

func (k *x86Converter) Broadcast(pointer reg.Register, offset int) reg.VecVirtual {
	v := k.Vector()
	k.VBROADCASTSS(operand.Mem{Base: pointer, Disp: offset}, v)
	return v
}

func (k *x86Converter) magnitudeBits(defined reg.VecVirtual) reg.VecVirtual {
	k.ones = k.Vector()
	if k.wide {
		k.VPTERNLOGD(operand.U8(0xff), defined, defined, k.ones)
	} else {
		k.VPCMPEQD(defined, defined, k.ones)
	}
	magnitude := k.Vector()
	k.VPSRLD(operand.U8(1), k.ones, magnitude)
	return magnitude
}

func (k *x86Converter) loadSamples(band, index reg.Register, sample rawSample) reg.VecVirtual {
	source, value := operand.Mem{Base: band, Index: index, Scale: sample.size}, k.Vector()
	switch sample.name {
	case "Uint8":
		k.VPMOVZXBD(source, value)
	case "Int16":
		k.VPMOVSXWD(source, value)
	case "Uint16":
		k.VPMOVZXWD(source, value)
	default:
		k.VMOVUPS(source, value)
		return value
	}
	k.VCVTDQ2PS(value, value)
	return value
}

func (k *x86Converter) prefetch(band reg.Register, offset int) {
	k.PREFETCHT1(operand.Mem{Base: band, Disp: offset})
}

func (k *x86Converter) prefetchLater(band, stride reg.Register, offset int) {
	k.PREFETCHT0(operand.Mem{Base: band, Index: stride, Scale: bandsAhead, Disp: offset})
}

func (k *x86Converter) storeAt(row, index reg.Register, src reg.VecVirtual) {
	k.VMOVUPS(src, operand.Mem{Base: row, Index: index, Scale: floatBytes})
}

func (k *x86Converter) Add(dst, a, b reg.VecVirtual) { k.VADDPS(b, a, dst) }
func (k *x86Converter) Min(dst, a, b reg.VecVirtual) { k.VMINPS(b, a, dst) }
func (k *x86Converter) Max(dst, a, b reg.VecVirtual) { k.VMAXPS(b, a, dst) }
func (k *x86Converter) Mul(dst, a, b reg.VecVirtual) { k.VMULPS(b, a, dst) }

func (k *x86Converter) refuse(peak, value, ignore, saturation reg.VecVirtual) {
	const equal, atLeast = operand.U8(0x00), operand.U8(0x1d)
	if k.wide {
		ignored, saturated := k.K(), k.K()
		k.VCMPPS(equal, ignore, value, ignored)
		k.VCMPPS(atLeast, saturation, value, saturated)
		k.KORW(ignored, saturated, ignored)
		k.VPORD(k.ones, peak, ignored, peak)
		return
	}
	ignored := k.Vector()
	k.VCMPPS(equal, ignore, value, ignored)
	k.VCMPPS(atLeast, saturation, value, value)
	k.VPOR(ignored, value, value)
	k.VPOR(value, peak, peak)
}

func (k *x86Converter) raisePeak(peak, value, magnitude reg.VecVirtual) {
	k.VANDPS(magnitude, value, value)
	k.VPMAXUD(value, peak, peak)
}
