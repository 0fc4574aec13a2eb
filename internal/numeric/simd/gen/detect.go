package main

func init() {
	families["detect"] = onEveryMachine(func(m machine) {
		s := newStrip(m)
		emitAddEnergy(s)
		emitSquareRows(s)
	})
}

// down runs body with a pointer to each of count rows in turn.
func (s strip) down(tile, count greg, body func(row greg)) {
	row := s.Copy(tile)
	s.Repeat(count, func() {
		body(row)
		s.Advance(row, tileStride)
	})
}

func emitAddEnergy(s strip) {
	s.Function("addEnergy", "dst, src *[64]float32, rows int", func() {
		dst, src := s.Arg("dst"), s.Arg("src")
		s.across(func() {
			sums := s.loadRow(dst)
			s.down(src, s.Arg("rows"), func(row greg) {
				for i, v := range s.loadRow(row) {
					s.MulAdd(sums[i], v, v)
				}
			})
			s.storeRow(dst, sums)
		}, dst, src)
	})
}

func emitSquareRows(s strip) {
	s.Function("squareRows", "tile *[64]float32, rows int", func() {
		tile := s.Arg("tile")
		s.across(func() {
			s.down(tile, s.Arg("rows"), func(row greg) {
				values := s.loadRow(row)
				for _, v := range values {
					s.Mul(v, v, v)
				}
				s.storeRow(row, values)
			})
		}, tile)
	})
}
