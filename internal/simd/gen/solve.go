package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// solve follows solveLanes in package simd step by step.
func (e *quadEmitter) solve() {
	x, pivots, end := e.base("x"), e.base("scratch"), e.extent("x")
	zero := e.splatBits(0)
	e.passes(func() {
		column := e.base("gram")
		e.rows(nil, end, func(j reg.Register) {
			e.rows(nil, j, func(i reg.Register) { e.store(e.at(pivots, i), e.load(e.at(column, i))) })
			inverse := e.invertPivot(column, pivots, j, zero)
			e.nextColumn(column, j)
			e.eliminate(column, pivots, j, end, inverse)

			e.apply(e.VMULPS, inverse, inverse, e.at(x, j))
			step := e.load(zero)
			e.apply(e.VSUBPS, step, step, e.at(e.base("base"), j))
			e.blend(step, inverse, e.element(e.base("free"), j, 8))
			e.subtractScaled(x, pivots, end, step)
		})
		column = e.base("gram")
		e.rows(nil, end, func(j reg.Register) {
			solved, gradient := e.load(e.at(e.base("base"), j)), e.load(e.at(x, j))
			e.apply(e.VFMADD231PS, solved, gradient, e.at(column, j))
			e.apply(e.VSUBPS, gradient, zero, gradient)
			e.blend(gradient, solved, e.element(e.base("free"), j, 8))
			e.store(e.at(x, j), gradient)
			e.nextColumn(column, j)
		})
	})
}

// nextColumn moves from column j of a packed triangle to column j+1.
func (e *quadEmitter) nextColumn(column, j reg.Register) {
	e.LEAQ(operand.Mem{Base: column, Index: j, Scale: 1, Disp: quadRowBytes}, column)
}

// invertPivot replaces diagonal j by its inverse, or by zero in bound lanes.
func (e *quadEmitter) invertPivot(column, pivots, j reg.Register, zero quad) quad {
	free := e.element(e.base("free"), j, 8)
	diagonal := e.load(e.at(column, j))
	e.blend(diagonal, zero, free)
	e.store(e.at(pivots, j), diagonal)
	reciprocal := e.load(e.splatBits(math.Float32bits(1)))
	e.apply(e.VDIVPS, reciprocal, reciprocal, e.at(column, j))
	inverse := e.load(zero)
	e.blend(inverse, reciprocal, free)
	e.store(e.at(column, j), inverse)
	return inverse
}

// eliminate clears unknown j from the later columns, of which next is the first.
func (e *quadEmitter) eliminate(next, pivots, j, end reg.Register, inverse quad) {
	later, first := e.clone(next), e.clone(j)
	e.ADDQ(operand.U32(quadRowBytes), first)
	e.rows(first, end, func(k reg.Register) {
		factor := e.load(e.at(later, j))
		e.store(e.at(pivots, k), factor)
		e.apply(e.VMULPS, factor, factor, inverse)
		height := e.clone(k)
		e.ADDQ(operand.U32(quadRowBytes), height)
		e.subtractScaled(later, pivots, height, factor)
		e.ADDQ(height, later)
	})
}

// subtractScaled subtracts factor times the rows of src from those of dst.
func (e *quadEmitter) subtractScaled(dst, src, end reg.Register, factor quad) {
	e.rows(nil, end, func(i reg.Register) {
		q := e.load(e.at(dst, i))
		e.apply(e.VFNMADD231PS, q, factor, e.at(src, i))
		e.store(e.at(dst, i), q)
	})
}
