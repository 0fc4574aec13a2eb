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

// emitNearest writes the kernel that KeepNearest of package simd defines. A vector of
// points stays in registers while all the others pass. Offsets are in bytes from
// the points, and those that are ahead are only fetched. A block is one cache line of points.
func emitNearest(m machine) {
	const params = "least, points *float32, offsets *int, count int, ahead *int, fetches, stride, blocks int"
	m.Function("nearest", params, func() {
		least, planes := m.Arg("least"), []greg{m.Arg("points")}
		for len(planes) < coordinates {
			plane := m.Arg("stride")
			m.AdvanceBy(plane, planes[len(planes)-1])
			planes = append(planes, plane)
		}
		each := func(list, count string, body func(offset greg)) {
			next := m.Arg(list)
			m.Repeat(m.Arg(count), func() {
				body(m.LoadInt(next))
				m.Advance(next, 8)
			})
		}
		m.Repeat(m.Arg("blocks"), func() {
			each("ahead", "fetches", func(offset greg) {
				for _, plane := range planes {
					m.Prefetch(plane, offset)
				}
			})
			for range cacheLine / floatBytes / m.Lanes() {
				var point []vreg
				for _, plane := range planes {
					point = append(point, m.Load(plane, 0))
				}
				nearest := m.Load(least, 0)
				each("offsets", "count", func(offset greg) {
					sum := m.Zero()
					for i, plane := range planes {
						difference := m.SubAt(point[i], plane, offset)
						m.MulAdd(sum, difference, difference)
					}
					m.Min(nearest, sum, nearest)
				})
				m.Store(least, 0, nearest)
				m.Advance(least, m.Lanes()*floatBytes)
				for _, plane := range planes {
					m.Advance(plane, m.Lanes()*floatBytes)
				}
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
