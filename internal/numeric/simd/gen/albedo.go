package main

func init() { families["albedo"] = onEveryMachine(emitAlbedo) }

// scattering holds the constants of Hapke's model, named as in package simd.
type scattering struct {
	machine
	zero, one, s, p vreg
}

// emitAlbedo writes the kernels that Scattering of package simd defines.
func emitAlbedo(m machine) {
	mapRows(m, "albedo", func(h scattering, src greg) vreg {
		r := h.apply(m.Min, h.one, m.Load(src, 0))
		held := h.apply(m.Max, h.zero, r)
		rest := h.apply(m.Sub, h.one, held)
		sr := h.apply(m.Mul, h.s, held)
		root := h.apply(m.Mul, h.p, held)
		m.Add(root, root, h.one)
		m.Mul(root, root, rest)
		m.MulAdd(root, sr, sr)
		m.Sqrt(root, root)
		m.Add(root, root, sr)
		q, _ := h.quadratic(h.apply(m.Div, rest, root))
		return h.apply(m.Mul, r, q)
	})
	mapRows(m, "albedoGain", func(h scattering, src greg) vreg {
		w := h.hold(m.Load(src, 0))
		g := h.root(w)
		q, half := h.quadratic(g)
		gq := h.apply(m.Mul, g, q)
		slope := h.apply(m.Mul, gq, q)
		m.MulAdd(gq, w, half)
		m.Div(slope, slope, gq)
		return h.apply(m.Mul, slope, slope)
	})
}

// mapRows writes a kernel that stores one value for each value of src.
func mapRows(m machine, name string, value func(h scattering, src greg) vreg) {
	m.Function(name, "dst, src, constants *float32, rows int", func() {
		dst, src := m.Arg("dst"), m.Arg("src")
		constants, rows := m.Arg("constants"), m.Arg("rows")
		h := scattering{
			machine: m, zero: m.Zero(), one: m.Broadcast(constants, 0),
			s: m.Broadcast(constants, floatBytes), p: m.Broadcast(constants, 2*floatBytes),
		}
		m.Repeat(rows, func() {
			m.Times(tileWidth/m.Lanes(), func() {
				m.Store(dst, 0, value(h, src))
				for _, pointer := range []greg{dst, src} {
					m.Advance(pointer, m.Lanes()*floatBytes)
				}
			})
		})
	})
}

func (h scattering) apply(op func(dst, a, b vreg), a, b vreg) vreg {
	dst := h.Vector()
	op(dst, a, b)
	return dst
}

// hold returns w within 0 to 1.
func (h scattering) hold(w vreg) vreg { return h.apply(h.Max, h.zero, h.apply(h.Min, h.one, w)) }

// root returns g for an albedo within 0 to 1.
func (h scattering) root(w vreg) vreg {
	g := h.apply(h.Sub, h.one, w)
	h.Sqrt(g, g)
	return g
}

// quadratic returns Q(g) and half its derivative.
func (h scattering) quadratic(g vreg) (q, half vreg) {
	half = h.apply(h.Mul, h.p, g)
	h.Add(half, half, h.s)
	q = h.apply(h.Add, half, h.s)
	h.Mul(q, q, g)
	h.Add(q, q, h.one)
	return q, half
}
