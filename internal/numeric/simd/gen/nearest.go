package main

func init() {
	families["nearest"] = onEveryMachine(func(m machine) {
		emitNearest(m)
		emitMovingSum(newStrip(m))
		emitRoughLog(newStrip(m))
	})
}

// coordinates is simd.Coordinates.
const coordinates = 8

// emitNearest writes the kernel that KeepNearest of package simd defines. A vector
// of points stays in registers while all the others pass. Offsets and stride are in bytes.
func emitNearest(m machine) {
	m.Function("nearest", "least, points, space *float32, offsets *int, count, stride, vectors int", func() {
		least, points, space, stride := m.Arg("least"), m.Arg("points"), m.Arg("space"), m.Arg("stride")
		m.Repeat(m.Arg("vectors"), func() {
			var point [coordinates]vreg
			plane := m.Copy(points)
			for i := range point {
				point[i] = m.Load(plane, 0)
				m.AdvanceBy(plane, stride)
			}
			nearest, offsets := m.Load(least, 0), m.Arg("offsets")
			m.Repeat(m.Arg("count"), func() {
				other := m.LoadInt(offsets)
				m.AdvanceBy(other, space)
				sum := m.Zero()
				for _, coordinate := range point {
					difference := m.Load(other, 0)
					m.Prefetch(other, 192)
					m.Sub(difference, coordinate, difference)
					m.MulAdd(sum, difference, difference)
					m.AdvanceBy(other, stride)
				}
				m.Min(nearest, sum, nearest)
				m.Advance(offsets, 8)
			})
			m.Store(least, 0, nearest)
			for _, pointer := range []greg{least, points, space} {
				m.Advance(pointer, m.Lanes()*floatBytes)
			}
		})
	})
}

func emitMovingSum(s strip) {
	s.Function("movingSum", "dst *[64]float32, src *float32, count int", func() {
		dst, src := s.Arg("dst"), s.Arg("src")
		s.across(func() {
			sums, shifted := s.zeros(), s.Copy(src)
			s.Repeat(s.Arg("count"), func() {
				for i, v := range s.loadRow(shifted) {
					s.Add(sums[i], sums[i], v)
				}
				s.Advance(shifted, floatBytes)
			})
			s.storeRow(dst, sums)
		}, dst, src)
	})
}

func emitRoughLog(s strip) {
	s.Function("roughLog", "dst, src *[64]float32, line *[2]float32", func() {
		dst, src, line := s.Arg("dst"), s.Arg("src"), s.Arg("line")
		slope, intercept := s.Broadcast(line, 0), s.Broadcast(line, floatBytes)
		s.across(func() {
			values := s.loadRow(src)
			for _, v := range values {
				s.FromInt(v, v)
				s.Mul(v, v, slope)
				s.Add(v, v, intercept)
			}
			s.storeRow(dst, values)
		}, dst, src)
	})
}
