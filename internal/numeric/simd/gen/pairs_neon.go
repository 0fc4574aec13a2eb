package main

import "fmt"

// Packer puts the pairs' first members in a vector's low half and the second in
// its high half, which is how the widening products read them.
func (m *neon) Packer() func(low, high, scale vreg, rounder greg) {
	return func(low, high, scale vreg, _ greg) {
		for _, v := range []vreg{low, high} {
			m.Mul(v, v, scale)
			m.encode(0x4e21a800, "VFCVTNS V?.S4, V?.S4", v, v)
		}
		m.emit("VUZP1 V?.H8, V?.H8, V?.H8", high, low, low)
	}
}

// PairAdder multiplies by element. Those products reach only the first 16
// registers, so it claims the column's before the sums take them.
func (m *neon) PairAdder() func(sums [][]vreg, column greg, row []vreg) {
	columns := []vreg{m.Zero(), m.Zero()}
	return func(sums [][]vreg, column greg, row []vreg) {
		// Three pairs are loaded as four, so the table must end in a spare one.
		loads := [...]string{1: "FMOVS", 2: "FMOVD", 3: "FMOVQ", 4: "FMOVQ"}
		for first := 0; first < len(sums); first += neonLanes {
			load := loads[min(len(sums)-first, neonLanes)]
			m.emit(fmt.Sprintf("%s %d(R?), F?", load, first*floatBytes), column, columns[first/neonLanes])
		}
		for half, name := range []string{"VSMLAL V?.H[%d], V?.H4, V?.S4", "VSMLAL2 V?.H[%d], V?.H8, V?.S4"} {
			for i := range sums {
				element := uint32(i%neonLanes*2 + half)
				opcode := 0x0f402000 | uint32(half)<<30 | element&3<<20 | element>>2<<11
				for j, sum := range sums[i] {
					m.encode(opcode, fmt.Sprintf(name, element), columns[i/neonLanes], row[j], sum)
				}
			}
		}
	}
}
