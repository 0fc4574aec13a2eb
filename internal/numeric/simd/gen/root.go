package main

func init() {
	families["root"] = onMaskMachines(func(m maskMachine) {
		emitAdvance(narrowFormula(m))
		(&rootFinder{formula: narrowFormula(m)}).emit()
	})
}

// The rows of a Search and the fields of a SearchRule, in the order of package simd.
const (
	searchT = iota
	searchInverseU
	searchLow
	searchHigh
	searchOldT
	searchOldF
	searchOlderT
	searchOlderF
	searchSize
	searchStride
	searchNonlinear
)

const (
	ruleLast = iota
	ruleTolerance
	ruleCoarsest
	ruleResolution
	ruleOffset
	ruleWidest
	ruleReach
	ruleCurvature
	ruleRough
	ruleInterpolate
)

// emitAdvance follows Search.Advance.
func emitAdvance(f *formula) {
	f.Function("advance", "search, h, step *[64]float32, n int, live uint64", func() {
		n, live := f.Arg("n"), f.Arg("live")
		f.across(func() {
			h, step, flags := f.tile("h"), f.tile("step"), f.uniform(f.LaneFlags(live))
			size, stride := f.zeros(), f.zeros()
			f.down(n, func() {
				old := f.load(h, 0)
				next := f.setIf(f.clone(old), f.load(step, 0), flags)
				change := f.sub(next, old)
				f.store(h, 0, next)
				f.store(step, 0, change)
				f.addProduct(size, next, next)
				f.addProduct(stride, change, change)
			}, h, step)
			search := f.tile("search")
			f.store(search, searchSize, size)
			f.store(search, searchStride, stride)
			f.nextLanes(live)
		})
	})
}

// A rootFinder follows Search.Step. Its flags are positive where they hold.
type rootFinder struct {
	*formula
	search, rule greg
}

func (r *rootFinder) row(index int) term     { return r.load(r.search, index) }
func (r *rootFinder) setting(index int) term { return r.element(r.rule, index) }

func (r *rootFinder) update(index int, value, flags term) {
	r.store(r.search, index, r.setIf(r.row(index), value, flags))
}

func (r *rootFinder) emit() {
	r.MaskFunction("searchStep", "search, h, step *[64]float32, rule *float32, n int, live uint64", func() greg {
		live := r.Arg("live")
		r.rule = r.Arg("rule")
		r.acrossLive(live, func() { r.step(live) })
		return live
	})
}

func (r *rootFinder) step(live greg) {
	r.search = r.tile("search")
	t := r.row(searchT)
	ratio := r.sqrt(r.div(r.row(searchSize), r.row(searchNonlinear)))
	f := r.addProduct(r.number(-1), ratio, r.row(searchInverseU))
	next, inside := r.propose(t, f)

	distance := r.abs(r.sub(next, t))
	tolerance := r.add(r.min(r.mul(t, r.setting(ruleTolerance)), r.setting(ruleCoarsest)), r.setting(ruleResolution))
	moved := r.setIfLess(r.zeros(), r.uniform(r.LaneFlags(live)), tolerance, distance)
	rough := r.setIfLess(r.zeros(), r.number(1), r.row(searchSize), r.mul(r.row(searchStride), r.setting(ruleRough)))

	scale := r.min(r.add(t, r.setting(ruleOffset)), r.setting(ruleWidest))
	final := r.setIfLess(r.zeros(), r.min(moved, inside), distance, r.mul(scale, r.setting(ruleReach)))
	spread := r.mul(distance, r.abs(r.sub(next, r.row(searchOldT))))
	final = r.setIfLess(r.zeros(), final, spread, r.mul(r.mul(scale, scale), r.setting(ruleCurvature)))
	r.setIf(final, r.zeros(), rough)
	r.KeepIfLess(live, r.Zero(), r.setIf(r.add(moved, rough), r.zeros(), final)[0])
	r.extrapolate(r.div(r.sub(next, t), r.sub(t, r.row(searchOldT))), final)

	r.update(searchOlderT, r.row(searchOldT), moved)
	r.update(searchOlderF, r.row(searchOldF), moved)
	r.update(searchOldT, t, moved)
	r.update(searchOldF, f, moved)
	r.store(r.search, searchT, r.setIf(t, next, moved))
	r.store(r.search, searchInverseU, r.div(r.number(1), r.sub(r.number(1), t)))
}

// propose narrows the bracket, and returns the next trial and where it is interpolated.
func (r *rootFinder) propose(t, f term) (next, inside term) {
	low := r.setIfLess(r.row(searchLow), t, f, r.zeros())
	high := r.setIfLess(r.clone(t), r.row(searchHigh), f, r.zeros())
	r.store(r.search, searchLow, low)
	r.store(r.search, searchHigh, high)

	oldF, olderF := r.row(searchOldF), r.row(searchOlderF)
	near, far := r.sub(t, r.row(searchOldT)), r.sub(t, r.row(searchOlderT))
	slope := r.mul(r.mul(r.sub(f, olderF), oldF), near)
	r.subProduct(slope, r.mul(r.sub(f, oldF), olderF), far)
	root := r.sub(t, r.div(r.mul(r.mul(f, r.sub(oldF, olderF)), r.mul(near, far)), slope))

	inside = r.setIfLess(r.zeros(), r.setting(ruleInterpolate), low, root)
	r.setIfLess(inside, r.zeros(), high, root)
	next = r.setIf(r.mul(r.add(low, high), r.number(0.5)), root, inside)
	return r.min(r.max(next, r.zeros()), r.setting(ruleLast)), inside
}

func (r *rootFinder) extrapolate(share, final term) {
	h, step := r.tile("h"), r.tile("step")
	r.down(r.Arg("n"), func() {
		old := r.load(h, 0)
		r.store(h, 0, r.setIf(old, r.max(r.addProduct(r.clone(old), share, r.load(step, 0)), r.zeros()), final))
	}, h, step)
}
