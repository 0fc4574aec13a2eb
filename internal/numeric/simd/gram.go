package simd

// gramBlock is how many vectors are summed in float32 before the sums move to float64.
const gramBlock = 128

// Gram returns the sum of (x - centre)(x - centre)' over some vectors x, as a full
// square matrix, row by row.
func Gram(vectors [][]float32, centre []float32) []float64 {
	sum := NewGramSum(len(centre))
	sum.centre = NewRows(sum.chunks)
	copy(Flatten(sum.centre), centre)
	sum.Add(vectors, 1)
	return sum.Matrix()
}

// A GramSum is a weighted sum of xx' over vectors x. A vector costs a little over
// half a multiply-add for each entry.
type GramSum struct {
	size, chunks, panels int
	gram                 []float64 // only the lower triangle is kept up

	centre, centred []Row // a vector each, along the rows; the centre may be nil
	packed          []float32
	rows, sums      []Row
}

// NewGramSum returns an empty sum, for vectors of a size.
func NewGramSum(size int) *GramSum {
	chunks, panels := (size+Width-1)/Width, (size+maxPanelHeight-1)/maxPanelHeight
	return &GramSum{
		size: size, chunks: chunks, panels: panels, gram: make([]float64, size*size),
		centred: NewRows(chunks + 1), packed: make([]float32, panels*maxPanelHeight*gramBlock),
		rows: NewRows(chunks * gramBlock), sums: NewRows(panels * maxPanelHeight),
	}
}

// Add adds some vectors, with a weight that may be negative.
func (g *GramSum) Add(vectors [][]float32, weight float64) {
	for len(vectors) > 0 {
		count := min(len(vectors), gramBlock)
		g.pack(vectors[:count])
		for chunk := range g.chunks {
			// Only the panels on and below the diagonal are needed.
			first := chunk * Width / maxPanelHeight
			run := panelRun{maxPanelHeight, g.panels - first, g.packed[first*maxPanelHeight*count:]}
			run.mul(g.sums[first*maxPanelHeight:], nil, g.rows[chunk*gramBlock:][:count])
			for i := chunk * Width; i < g.size; i++ {
				lower := g.gram[i*g.size+chunk*Width : i*g.size+min(i+1, (chunk+1)*Width)]
				for j, sum := range g.sums[i][:len(lower)] {
					lower[j] += weight * float64(sum)
				}
			}
		}
		vectors = vectors[count:]
	}
}

// pack lays a block of vectors out as both factors of a product.
func (g *GramSum) pack(vectors [][]float32) {
	centred := Flatten(g.centred)
	for j, vector := range vectors {
		copy(centred, vector[:g.size])
		for chunk := range g.chunks {
			if g.centre != nil {
				Sub(&g.centred[chunk], &g.centred[chunk], &g.centre[chunk])
			}
			g.rows[chunk*gramBlock+j] = g.centred[chunk]
		}
		for panel := range g.panels {
			piece := [maxPanelHeight]float32(centred[panel*maxPanelHeight:]) // through a variable, it is moved without a call
			*(*[maxPanelHeight]float32)(g.packed[(panel*len(vectors)+j)*maxPanelHeight:]) = piece
		}
	}
}

// Matrix returns the sum as a full square matrix, row by row. It is valid until the next Add.
func (g *GramSum) Matrix() []float64 {
	for i := range g.size {
		for j := range i {
			g.gram[j*g.size+i] = g.gram[i*g.size+j]
		}
	}
	return g.gram
}
