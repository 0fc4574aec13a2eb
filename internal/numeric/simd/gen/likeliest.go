package main

func init() { families["likeliest"] = onEveryMachine(emitKeepLikeliest) }

// The constants of a parabola, as package simd orders them.
const (
	leftX = iota
	rightX
	perLeftX
	perRightX
	perWidth
	leastCurvature
	minusHalf
	unity
)

// emitKeepLikeliest writes the kernel that KeepLikeliest of package simd defines.
func emitKeepLikeliest(m machine) {
	const params = "best, misfit, costs, energies *[64]float32, ratios, parabola, eigenvalues *float32, inner, rank int"
	s := newStrip(m)
	s.Function("keepLikeliest", params, func() {
		best, misfit := s.Arg("best"), s.Arg("misfit")
		costs, energies := s.Arg("costs"), s.Arg("energies")
		s.across(func() {
			var least, ratio []vreg
			for _, b := range emitBrackets(s, costs) {
				b.emitVertex(m)
				least = append(least, b.middle)
				ratio = append(ratio, b.ratio)
			}
			sums := emitMisfit(s, energies, ratio)
			for i := range least {
				oldBest, oldMisfit := s.Load(best, s.offset(i)), s.Load(misfit, s.offset(i))
				s.MoveIfLess(oldMisfit, sums[i], least[i], oldBest)
				s.Min(least[i], least[i], oldBest)
				s.Store(best, s.offset(i), least[i])
				s.Store(misfit, s.offset(i), oldMisfit)
			}
		}, best, misfit, costs, energies)
	})
}

// A bracket holds the costs of three neighbouring ratios, and the middle ratio.
type bracket struct{ left, middle, right, ratio vreg }

// emitBrackets finds the bracket around each lane's least cost, or next to it at an end of the grid.
func emitBrackets(s strip, costs greg) []bracket {
	row, ratios := s.Copy(costs), s.Arg("ratios")
	cost := func(neighbour, vector int) vreg { return s.Load(row, neighbour*tileStride+s.offset(vector)) }
	least := s.loadRow(row)
	brackets := make([]bracket, s.vectors)
	for i := range brackets {
		brackets[i] = bracket{cost(0, i), cost(1, i), cost(2, i), s.Broadcast(ratios, floatBytes)}
	}
	step := func(rows int) {
		s.Advance(row, rows*tileStride)
		s.Advance(ratios, rows*floatBytes)
	}
	takeIfLeast := func(neighbour int) {
		for i, b := range brackets {
			candidate := cost(neighbour, i)
			s.MoveIfLess(b.left, cost(0, i), candidate, least[i])
			s.MoveIfLess(b.middle, cost(1, i), candidate, least[i])
			s.MoveIfLess(b.right, cost(2, i), candidate, least[i])
			s.MoveIfLess(b.ratio, s.Broadcast(ratios, floatBytes), candidate, least[i])
			s.Min(least[i], candidate, least[i])
		}
	}
	s.Repeat(s.Arg("inner"), func() {
		takeIfLeast(1)
		step(1)
	})
	step(-1)
	takeIfLeast(2)
	return brackets
}

// emitVertex moves the middle cost and ratio to the parabola's least value.
func (b bracket) emitVertex(m machine) {
	constants := m.Arg("parabola")
	constant := func(index int) vreg { return m.Broadcast(constants, index*floatBytes) }
	slope, curvature, x := b.left, b.right, m.Vector()
	m.Sub(slope, b.left, b.middle)
	m.Mul(slope, slope, constant(perLeftX))
	m.Sub(curvature, b.right, b.middle)
	m.Mul(curvature, curvature, constant(perRightX))
	m.Sub(curvature, curvature, slope)
	m.Mul(curvature, curvature, constant(perWidth))
	m.Mul(x, curvature, constant(leftX))
	m.Sub(slope, slope, x)

	divisor := constant(leastCurvature)
	m.Max(divisor, curvature, divisor)
	m.Mul(x, slope, constant(minusHalf))
	m.Div(x, x, divisor)
	m.Max(x, x, constant(leftX))
	m.Min(x, x, constant(rightX))
	m.MulAdd(slope, curvature, x)
	m.MulAdd(b.middle, slope, x)

	m.Add(x, x, constant(unity))
	for range 3 {
		m.Mul(x, x, x)
	}
	m.Mul(b.ratio, b.ratio, x)
}

func emitMisfit(s strip, energies greg, ratio []vreg) []vreg {
	eigenvalues := s.Arg("eigenvalues")
	sums := s.zeros()
	s.down(energies, s.Arg("rank"), func(row greg) {
		eigenvalue := s.Broadcast(eigenvalues, 0)
		for i, energy := range s.loadRow(row) {
			weight := s.Vector()
			s.Add(weight, eigenvalue, ratio[i])
			s.Div(weight, ratio[i], weight)
			s.Mul(weight, weight, weight)
			s.MulAdd(sums[i], weight, energy)
		}
		s.Advance(eigenvalues, floatBytes)
	})
	return sums
}
