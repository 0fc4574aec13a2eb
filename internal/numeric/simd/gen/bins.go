package main

func init() { families["bins"] = onEveryMachine(emitSumBins) }

// emitSumBins writes the kernel of package simd's Binner. Its strip is as wide as
// the registers allow, so that it reads whole rows where it can.
func emitSumBins(m machine) {
	const intBytes = 8
	s := strip{m, min(tileWidth/m.Lanes(), m.Registers()/2)}
	s.Function("sumBins", "dst, src *[64]float32, table *int, gains *float32, bins int", func() {
		dst, src := s.Arg("dst"), s.Arg("src")
		s.across(func() {
			out, table, gains := s.Copy(dst), s.Arg("table"), s.Arg("gains")
			next := func() greg {
				value := s.LoadInt(table)
				s.Advance(table, intBytes)
				return value
			}
			s.Repeat(s.Arg("bins"), func() {
				sums := s.zeros()
				s.Repeat(next(), func() {
					row := next()
					s.AdvanceBy(row, src)
					for i, sum := range sums {
						s.Add(sum, sum, s.Load(row, s.offset(i)))
					}
				})
				gain := s.Broadcast(gains, 0)
				for _, sum := range sums {
					s.Mul(sum, sum, gain)
				}
				s.storeRow(out, sums)
				s.Advance(out, tileStride)
				s.Advance(gains, floatBytes)
			})
		}, dst, src)
	})
}
