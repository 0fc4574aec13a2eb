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

// groupVectors is how many vectors go through each phase of a round before the next. A phase
// is a chain of dependent instructions, which the processor overlaps with its neighbours'.
const groupVectors = 4

// A pivoter writes Pivoting.Solve of package simd for n unknowns, unrolled. A round
// factors the Hessian as LDL', with zero for the inverse of a bound unknown's pivot.
type pivoter struct {
	*formula
	n                      int
	x, gram, descent, base greg // they all move from vector to vector
	work                   greg
	zero, one              term
}

// packed returns the row of entry (i, j) of a symmetric matrix.
func packed(i, j int) int { return max(i, j)*(max(i, j)+1)/2 + min(i, j) }

// The rows of work begin with L, which has the inverse of D on its diagonal.
func (p *pivoter) freeRow(j int) int    { return packed(0, p.n) + j } // 1 or 0
func (p *pivoter) descentRow(j int) int { return p.freeRow(p.n) + j }
func (p *pivoter) forwardRow(j int) int { return p.descentRow(p.n) + j }
func (p *pivoter) floorRow() int        { return p.forwardRow(p.n) }

func (p *pivoter) emit() {
	p.MaskFunction(fmt.Sprint("pivot", p.n), "x, gram, descent, base, work *[64]float32, live uint64", func() greg {
		live := p.Arg("live")
		p.zero, p.one = p.zeros(), p.number(1)
		p.x, p.gram, p.descent = p.Arg("x"), p.Arg("gram"), p.Arg("descent")
		p.base, p.work = p.Arg("base"), p.Arg("work")
		lanes := groupVectors * p.Lanes()
		p.Times(tileWidth/lanes, func() {
			p.IfAnyLane(live, lanes, func() { p.phase(p.begin, p.base, p.work) })
			p.Times(pivotRounds, func() { p.IfAnyLane(live, lanes, func() { p.round(live) }) })
			p.Rotate(live, lanes)
			for _, tile := range []greg{p.x, p.gram, p.descent, p.base, p.work} {
				p.Advance(tile, lanes*floatBytes)
			}
		})
		return live
	})
}

// phase runs body for each vector of the group, and leaves the tiles that it uses where they were.
func (p *pivoter) phase(body func(), tiles ...greg) {
	move := func(vectors int) {
		for _, tile := range tiles {
			p.Advance(tile, p.place(0, vectors))
		}
	}
	p.Times(groupVectors, func() {
		body()
		move(1)
	})
	move(-groupVectors)
}

func (p *pivoter) begin() {
	sum := p.zero
	for j := range p.n {
		start := p.load(p.base, j)
		p.store(p.work, p.freeRow(j), p.setIfLess(p.zeros(), p.one, p.zero, start))
		sum = p.add(sum, start)
	}
	p.store(p.work, p.floorRow(), p.mul(p.max(sum, p.zero), p.number(pivotSlack)))
}

func (p *pivoter) round(live greg) {
	p.phase(func() {
		p.bind()
		p.factor(0)
	}, p.gram, p.descent, p.base, p.work)
	for j := 1; j < p.n; j++ {
		p.phase(func() { p.factor(j) }, p.gram, p.work)
	}
	p.phase(func() {
		p.exchange(p.substitute(), live)
		p.nextLanes(live)
	}, p.x, p.gram, p.base, p.work)
	p.Rotate(live, tileWidth-groupVectors*p.Lanes())
}

// bind stores the descent at the base point with its bound unknowns moved to zero.
func (p *pivoter) bind() {
	moves := make([]term, p.n)
	for j := range moves {
		start := p.load(p.base, j)
		moves[j] = p.subProduct(start, start, p.load(p.work, p.freeRow(j)))
	}
	for j := range moves {
		sum := p.load(p.descent, j)
		for i, move := range moves {
			p.addProduct(sum, move, p.load(p.gram, packed(i, j)))
		}
		p.store(p.work, p.descentRow(j), sum)
	}
}

// factor finds row j of L, and substitutes forwards through it.
func (p *pivoter) factor(j int) {
	row := make([]term, j) // of L times D
	pivot, forward := p.load(p.gram, packed(j, j)), p.load(p.work, p.descentRow(j))
	for k := range j {
		row[k] = p.load(p.gram, packed(k, j))
		for i := range k {
			p.subProduct(row[k], row[i], p.load(p.work, packed(i, k)))
		}
		entry := p.mul(row[k], p.load(p.work, packed(k, k)))
		p.store(p.work, packed(k, j), entry)
		p.subProduct(pivot, row[k], entry)
		p.subProduct(forward, entry, p.load(p.work, p.forwardRow(k)))
	}
	free := p.load(p.work, p.freeRow(j))
	p.store(p.work, packed(j, j), p.div(free, p.setIfLess(pivot, p.one, free, p.one)))
	p.store(p.work, p.forwardRow(j), forward)
}

// substitute returns the step of each free unknown, and zero for the others.
func (p *pivoter) substitute() []term {
	steps := make([]term, p.n)
	for j := p.n - 1; j >= 0; j-- {
		steps[j] = p.mul(p.load(p.work, p.forwardRow(j)), p.load(p.work, packed(j, j)))
		for i := p.n - 1; i > j; i-- {
			p.subProduct(steps[j], steps[i], p.load(p.work, packed(j, i)))
		}
	}
	return steps
}

// exchange stores x, binds the negative unknowns and frees those with a negative
// gradient. The lanes that have none leave the mask.
func (p *pivoter) exchange(steps []term, live greg) {
	worst := p.zero
	for j := p.n - 1; j >= 0; j-- {
		fault := p.load(p.work, p.descentRow(j))
		for i := p.n - 1; i >= 0; i-- {
			if i != j {
				p.subProduct(fault, steps[i], p.load(p.gram, packed(i, j)))
			}
		}
		free := p.load(p.work, p.freeRow(j))
		value := p.addProduct(p.clone(steps[j]), free, p.load(p.base, j))
		p.store(p.x, j, p.max(value, p.zero))
		p.setIfLess(fault, p.sub(p.load(p.work, p.floorRow()), value), p.zero, free)
		p.store(p.work, p.freeRow(j), p.setIfLess(free, p.sub(p.one, free), p.zero, fault))
		worst = p.max(fault, worst)
	}
	p.KeepIfLess(live, p.zero[0], worst[0])
}
