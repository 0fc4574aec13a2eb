package main

import "fmt"

// As package simd defines them.
const (
	maxUnrolled = 8
	pivotRounds = 8
	pivotSlack  = -1e-6
)

func init() {
	families["pivot"] = onMaskMachines(func(m maskMachine) {
		for n := 1; n <= maxUnrolled; n++ {
			(&pivoter{formula: narrowFormula(m), n: n}).emit()
		}
	})
}

// A pivoter writes Pivoting.Solve of package simd for n unknowns, unrolled. A round
// factors the Hessian as LDL', with zero for the inverse of a bound unknown's pivot.
type pivoter struct {
	*formula
	n          int
	gram, work greg
}

// packed returns the row of entry (i, j) of a symmetric matrix.
func packed(i, j int) int { return max(i, j)*(max(i, j)+1)/2 + min(i, j) }

// The rows of work begin with L, which has the inverse of D on its diagonal.
func (p *pivoter) freeRow(j int) int    { return packed(0, p.n) + j } // 1 or 0
func (p *pivoter) descentRow(j int) int { return p.freeRow(p.n) + j }
func (p *pivoter) floorRow() int        { return p.descentRow(p.n) }

func (p *pivoter) emit() {
	p.MaskFunction(fmt.Sprint("pivot", p.n), "x, gram, descent, base, work *[64]float32, live uint64", func() greg {
		p.across(p.begin)
		live := p.Arg("live")
		p.Times(pivotRounds, func() {
			p.Unless(live, func() { p.acrossLive(live, func() { p.round(live) }) })
		})
		return live
	})
}

func (p *pivoter) begin() {
	base, work, sum := p.tile("base"), p.tile("work"), p.zeros()
	for j := range p.n {
		start := p.load(base, j)
		p.store(work, p.freeRow(j), p.setIf(p.zeros(), p.number(1), start))
		sum = p.add(sum, start)
	}
	p.store(work, p.floorRow(), p.mul(p.max(sum, p.zeros()), p.number(pivotSlack)))
}

func (p *pivoter) round(live greg) {
	p.gram = p.tile("gram")
	p.work = p.tile("work")
	p.factor()
	p.bind()
	p.exchange(p.substitute(), live)
}

func (p *pivoter) factor() {
	for j := range p.n {
		row := make([]term, j) // of L times D
		pivot := p.load(p.gram, packed(j, j))
		for k := range j {
			row[k] = p.load(p.gram, packed(k, j))
			for i := range k {
				p.subProduct(row[k], row[i], p.load(p.work, packed(i, k)))
			}
			entry := p.mul(row[k], p.load(p.work, packed(k, k)))
			p.store(p.work, packed(k, j), entry)
			p.subProduct(pivot, row[k], entry)
		}
		free := p.load(p.work, p.freeRow(j))
		p.store(p.work, packed(j, j), p.setIf(p.zeros(), p.div(free, pivot), free))
	}
}

// bind stores the descent at the base point with its bound unknowns moved to zero.
func (p *pivoter) bind() {
	base, descent := p.tile("base"), p.tile("descent")
	moves := make([]term, p.n)
	for j := range moves {
		start := p.load(base, j)
		moves[j] = p.subProduct(start, start, p.load(p.work, p.freeRow(j)))
	}
	for j := range moves {
		sum := p.load(descent, j)
		for i, move := range moves {
			p.addProduct(sum, move, p.load(p.gram, packed(i, j)))
		}
		p.store(p.work, p.descentRow(j), sum)
	}
}

// substitute returns the step of each free unknown, and zero for the others.
func (p *pivoter) substitute() []term {
	steps := make([]term, p.n)
	for j := range steps {
		steps[j] = p.load(p.work, p.descentRow(j))
		for k := range j {
			p.subProduct(steps[j], steps[k], p.load(p.work, packed(k, j)))
		}
	}
	for j := p.n - 1; j >= 0; j-- {
		steps[j] = p.mul(steps[j], p.load(p.work, packed(j, j)))
		for i := p.n - 1; i > j; i-- {
			p.subProduct(steps[j], steps[i], p.load(p.work, packed(j, i)))
		}
	}
	return steps
}

// exchange stores x, binds the negative unknowns and frees those with a negative
// gradient. The lanes that have none leave the mask.
func (p *pivoter) exchange(steps []term, live greg) {
	x, base, worst := p.tile("x"), p.tile("base"), p.zeros()
	for j := range steps {
		descent := p.load(p.work, p.descentRow(j))
		for i := p.n - 1; i >= 0; i-- {
			if i != j {
				p.subProduct(descent, steps[i], p.load(p.gram, packed(i, j)))
			}
		}
		free := p.load(p.work, p.freeRow(j))
		value := p.mul(free, p.add(p.load(base, j), steps[j]))
		p.store(x, j, p.add(p.max(p.zeros(), value), p.zeros())) // the sum turns -0 into 0
		fault := p.setIf(descent, p.sub(p.load(p.work, p.floorRow()), value), free)
		p.store(p.work, p.freeRow(j), p.setIf(free, p.sub(p.number(1), free), fault))
		worst = p.max(fault, worst)
	}
	p.KeepIfLess(live, p.Zero(), worst[0])
}
