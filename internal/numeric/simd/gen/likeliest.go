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
	const params = "best, misfit, costs, energies *[64]float32, ratios, parabola, eigenvalues *float32, inner, pairs, odd int"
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
			move := s.WhereLess(candidate, least[i])
			move(b.left, cost(0, i))
			move(b.middle, cost(1, i))
			move(b.right, cost(2, i))
			move(b.ratio, s.Broadcast(ratios, floatBytes))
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

// emitMisfit takes two rows at a time, whose weights then share one division.
func emitMisfit(s strip, energies greg, ratio []vreg) []vreg {
	row, eigenvalues := s.Copy(energies), s.Arg("eigenvalues")
	sums := s.zeros()
	add := func(vector, rows int, weight vreg) {
		s.Mul(weight, weight, weight)
		s.MulAdd(sums[vector], weight, s.Load(row, rows*tileStride+s.offset(vector)))
	}
	s.Repeat(s.Arg("pairs"), func() {
		upper, lower := s.Broadcast(eigenvalues, 0), s.Broadcast(eigenvalues, floatBytes)
		for i, rho := range ratio {
			first, second, shared := s.Vector(), s.Vector(), s.Vector()
			s.Add(first, lower, rho)
			s.Add(second, upper, rho)
			s.Mul(shared, first, second)
			s.Div(shared, rho, shared)
			s.Mul(first, first, shared)
			s.Mul(second, second, shared)
			add(i, 0, first)
			add(i, 1, second)
		}
		s.Advance(eigenvalues, 2*floatBytes)
		s.Advance(row, 2*tileStride)
	})
	s.Unless(s.Arg("odd"), func() {
		for i, rho := range ratio {
			weight := s.Broadcast(eigenvalues, 0)
			s.Add(weight, weight, rho)
			s.Div(weight, rho, weight)
			add(i, 0, weight)
		}
	})
	return sums
}
