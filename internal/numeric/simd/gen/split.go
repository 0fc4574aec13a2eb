package main

import "fmt"

// The shapes that package simd's Splitter packs its tables in.
const (
	maxLeading = maxPanelHeight - 1 // the energy takes the last row of sums
	blockBands = 4
)

func init() {
	families["split"] = onEveryPairMachine(func(m pairMachine) {
		for height := 1; height <= maxLeading; height++ {
			emitLeading(newStrip(m), height)
		}
		emitPackResidual(m)
	})
}

// emitLeading multiplies a tile by one panel, and sums its squares in the same pass.
func emitLeading(s strip, height int) {
	s.Function(fmt.Sprint("mulLeading", height), "dst, energy, src *[64]float32, data *float32, cols int", func() {
		dst, energy, src := s.Arg("dst"), s.Arg("energy"), s.Arg("src")
		s.across(func() {
			data, squares, sums := s.Arg("data"), s.zeros(), make([][]vreg, height)
			for i := range sums {
				sums[i] = s.zeros()
			}
			s.down(src, s.Arg("cols"), func(row greg) {
				values := s.loadRow(row)
				s.AddOuter(sums, data, values)
				for i, v := range values {
					s.MulAdd(squares[i], v, v)
				}
				s.Advance(data, height*floatBytes)
			})
			s.storeRow(energy, squares)
			out := s.Copy(dst)
			for _, row := range sums {
				s.storeRow(out, row)
				s.Advance(out, tileStride)
			}
		}, dst, energy, src)
	})
}

// emitPackResidual forms the residuals of a block of bands in registers, adds
// their squares to the two energies, and stores them only as pairs.
func emitPackResidual(m pairMachine) {
	const params = "dst, energies, src, coordinates, scale *[64]float32, data, weights, rounder *float32, blocks, rank int"
	s := newStrip(m)
	s.Function("packResidual", params, func() {
		pack := m.Packer()
		dst, src, coordinates, scale, energies := s.Arg("dst"), s.Arg("src"), s.Arg("coordinates"), s.Arg("scale"), s.Arg("energies")
		rowAt := func(tile greg, row int) []vreg {
			return s.each(func(offset int) vreg { return s.Load(tile, row*tileStride+offset) })
		}
		s.across(func() {
			in, out, data, weights := s.Copy(src), s.Copy(dst), s.Arg("data"), s.Arg("weights")
			plain, weighted := rowAt(energies, 0), rowAt(energies, 1)
			s.Repeat(s.Arg("blocks"), func() {
				residuals := make([][]vreg, blockBands)
				for band := range residuals {
					residuals[band] = rowAt(in, band)
				}
				s.down(coordinates, s.Arg("rank"), func(row greg) {
					s.AddOuter(residuals, data, s.loadRow(row))
					s.Advance(data, blockBands*floatBytes)
				})
				for band, row := range residuals {
					weight := s.Broadcast(weights, band*floatBytes)
					for i, r := range row {
						square := s.Vector()
						s.Mul(square, r, r)
						s.Add(plain[i], plain[i], square)
						s.MulAdd(weighted[i], weight, square)
					}
				}
				rounder := s.Arg("rounder")
				for i, factor := range s.loadRow(scale) {
					for band := 0; band < blockBands; band += 2 {
						pack(residuals[band][i], residuals[band+1][i], factor, rounder)
						s.Store(out, band/2*tileStride+s.offset(i), residuals[band][i])
					}
				}
				s.Advance(in, blockBands*tileStride)
				s.Advance(out, blockBands/2*tileStride)
				s.Advance(weights, blockBands*floatBytes)
			})
			s.storeRow(energies, plain)
			for i, sum := range weighted {
				s.Store(energies, tileStride+s.offset(i), sum)
			}
		}, dst, src, coordinates, scale, energies)
	})
}
