package main

import (
	"math"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() {
	families["lanes"] = func(ctx *build.Context) {
		emitLanes(&quadEmitter{Context: ctx, bytes: 32}, "AVX2")
		emitLanes(&quadEmitter{Context: ctx, bytes: 64}, "AVX512")
	}
}

// emitLanes writes the kernels that lanes.go and solve.go of package simd define.
func emitLanes(e *quadEmitter, suffix string) {
	const row = "[64]float32"
	const binary = "(dst, a, b *" + row + ")"
	for _, kernel := range []struct {
		name, signature string
		emit            func()
	}{
		{"add", binary, func() { e.binary(e.VADDPS) }},
		{"sub", binary, func() { e.binary(e.VSUBPS) }},
		{"mul", binary, func() { e.binary(e.VMULPS) }},
		{"div", binary, func() { e.binary(e.VDIVPS) }},
		{"max", binary, func() { e.binary(e.VMAXPS) }},
		{"sqrt", "(dst, a *" + row + ")", e.sqrt},
		{"less", "(a, b *" + row + ") uint64", e.compare},
		{"copyWhere", "(dst, src *" + row + ", mask uint64)", e.copyWhere},
		{"dot", "(dst *" + row + ", a, b []" + row + ")", e.dot},
		{"weigh", "(weights, weighted, src []" + row + ", values []float32, t *" + row + ", mu float32)", e.weigh},
		{"energy", "(dst *" + row + ", weights, src []" + row + ", values []float32)", e.energy},
		{"solve", "(x, gram, base, scratch []" + row + ", free []uint64)", e.solve},
	} {
		e.Function(kernel.name + "Lanes" + suffix)
		e.Attributes(attr.NOSPLIT)
		e.Pragma("noescape")
		e.SignatureExpr("func" + kernel.signature)
		e.labels = 0
		kernel.emit()
		e.finish()
	}
}

// argument returns the address of a scalar parameter.
func (e *quadEmitter) argument(name string) operand.Mem {
	component, err := e.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	address := e.GP64()
	e.LEAQ(component.Addr, address)
	return operand.Mem{Base: address}
}

// element addresses the entry of a slice that goes with the row at byte offset i.
func (e *quadEmitter) element(base, i reg.Register, size uint8) operand.Mem {
	index := e.clone(i)
	e.SHRQ(operand.U8(quadRowShift), index)
	return operand.Mem{Base: base, Index: index, Scale: size}
}

func (e *quadEmitter) binary(instruction func(...operand.Op)) {
	dst, a, b := e.pointer("dst"), e.pointer("a"), e.pointer("b")
	e.passes(func() {
		q := e.load(e.at(a, nil))
		e.apply(instruction, q, q, e.at(b, nil))
		e.store(e.at(dst, nil), q)
	})
}

func (e *quadEmitter) sqrt() {
	dst, a := e.pointer("dst"), e.pointer("a")
	e.passes(func() {
		q := e.load(e.at(a, nil))
		for _, v := range q {
			e.VSQRTPS(v, v)
		}
		e.store(e.at(dst, nil), q)
	})
}

func (e *quadEmitter) compare() {
	a, b, mask := e.pointer("a"), e.pointer("b"), e.clone(operand.U32(0))
	e.passes(func() { e.less(mask, e.load(e.at(a, nil)), e.at(b, nil)) })
	e.Store(mask, e.ReturnIndex(0))
}

func (e *quadEmitter) copyWhere() {
	dst, src, mask := e.pointer("dst"), e.pointer("src"), e.argument("mask")
	e.passes(func() {
		q := e.load(e.at(dst, nil))
		e.blend(q, e.at(src, nil), mask)
		e.store(e.at(dst, nil), q)
	})
}

func (e *quadEmitter) dot() {
	dst, a, b, end := e.pointer("dst"), e.base("a"), e.base("b"), e.extent("a")
	e.passes(func() {
		sum := e.load(e.splatBits(0))
		e.rows(nil, end, func(i reg.Register) {
			e.apply(e.VFMADD231PS, sum, e.load(e.at(a, i)), e.at(b, i))
		})
		e.store(e.at(dst, nil), sum)
	})
}

func (e *quadEmitter) weigh() {
	weights, weighted, src := e.base("weights"), e.base("weighted"), e.base("src")
	values, t, end := e.base("values"), e.pointer("t"), e.extent("src")
	mu, one := e.splat(e.argument("mu")), e.splatBits(math.Float32bits(1))
	e.passes(func() {
		share := e.load(e.at(t, nil))
		e.rows(nil, end, func(i reg.Register) {
			q := e.load(mu)
			e.apply(e.VFMADD231PS, q, share, e.splat(e.element(values, i, 4)))
			e.apply(e.VDIVPS, q, one, q)
			e.store(e.at(weights, i), q)
			e.apply(e.VMULPS, q, q, e.at(src, i))
			e.store(e.at(weighted, i), q)
		})
	})
}

func (e *quadEmitter) energy() {
	dst, weights, src := e.pointer("dst"), e.base("weights"), e.base("src")
	values, end := e.base("values"), e.extent("src")
	e.passes(func() {
		sum := e.load(e.splatBits(0))
		e.rows(nil, end, func(i reg.Register) {
			q := e.load(e.at(weights, i))
			e.apply(e.VMULPS, q, q, e.at(src, i))
			e.apply(e.VMULPS, q, q, q)
			e.apply(e.VFMADD231PS, sum, q, e.splat(e.element(values, i, 4)))
		})
		e.store(e.at(dst, nil), sum)
	})
}
