package simd

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func gaussianMatrix(random *rand.Rand, rows, cols int) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	m.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, m)
	return m
}

// hardPixels has many levels and shares of residual. The first pixels are zero, one
// band alone, the matrix's first row, whose product is the largest, and an exact fit.
func hardPixels(random *rand.Rand, q, m *mat.Dense) []Row {
	_, bands := q.Dims()
	tile := NewRows(bands)
	tile[bands-1][1] = -3
	for band := range tile {
		tile[band][2] = float32(m.At(0, band))
		tile[band][3] = float32(7 * q.At(0, band))
		for p := 4; p < Width; p++ {
			tile[band][p] = float32((q.At(0, band) + random.NormFloat64()*math.Pow10(-p%5)) * math.Pow10(p%16-10))
		}
	}
	return tile
}

func TestSplitAndPairProductsAreCloseAtEveryShapeAndLevel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	defer Use(Active())()
	shapes := [][3]int{{1, 1, 1}, {3, 1, 2}, {4, 2, 3}, {21, 3, 4}, {20, 5, 11}, {198, 4, 52}, {67, 6, 7}, {451, 13, 200}}
	for _, shape := range shapes {
		bands, rank, rows := shape[0], shape[1], shape[2]
		var svd mat.SVD
		var columns mat.Dense
		svd.Factorize(gaussianMatrix(random, bands, rank), mat.SVDThinU)
		svd.UTo(&columns)
		q, m := mat.DenseCopyOf(columns.T()), gaussianMatrix(random, rows, bands)
		floats.Scale(1e4, m.RawRowView(rows-1))
		tile, weights := hardPixels(random, q, m), make([]float32, bands)
		for band := range weights {
			weights[band] = 1 + 99*random.Float32()
		}
		splitter, matrix := NewSplitter(q), NewPairMatrix(m)
		for _, set := range Supported() {
			Use(set)
			coordinates, product, r := NewRows(rank+1), NewRows(rows+1), splitter.NewResidual()
			guarded := NewRows(len(r.packed) + 1)
			r.packed = guarded[:len(r.packed)]
			r.SetWeights(weights)
			splitter.Split(coordinates, r, hardPixels(random, q, m)) // which must leave no trace
			splitter.Split(coordinates, r, tile)
			matrix.Mul(product, r)
			if coordinates[rank] != (Row{}) || product[rows] != (Row{}) || guarded[len(r.packed)] != (Row{}) {
				t.Errorf("%s, %v: a row past the end was written", set, shape)
			}
			for p := range Width {
				check := func(what string, got, want, tolerance float64) {
					if !(math.Abs(got-want) <= tolerance) {
						t.Fatalf("%s, %v: %s of pixel %d is %g, want %g", set, shape, what, p, got, want)
					}
				}
				y := make([]float64, bands)
				for band := range y {
					y[band] = float64(tile[band][p])
				}
				rounding := 2e-6 * floats.Norm(y, 2)
				for i := range rank {
					c := floats.Dot(q.RawRowView(i), y)
					check("a coordinate", float64(coordinates[i][p]), c, rounding)
					floats.AddScaled(y, -c, q.RawRowView(i))
				}
				length, weighted := floats.Norm(y, 2), 0.0
				for band, v := range y {
					weighted += float64(weights[band]) * v * v
				}
				check("the length", math.Sqrt(float64(r.Energy[p])), length, rounding)
				check("the weighted length", math.Sqrt(float64(r.Weighted[p])), math.Sqrt(weighted), 10*rounding)
				for i := range rows {
					row := m.RawRowView(i)
					check("a product", float64(product[i][p]), floats.Dot(row, y), (6e-5*length+rounding)*floats.Norm(row, 2))
				}
			}
		}
	}
}

// BenchmarkSplit has the shapes of Jasper Ridge. Its peer is the same product in float32.
func BenchmarkSplit(b *testing.B) {
	const bands, rank, rows = 198, 4, 54
	random := rand.New(rand.NewPCG(1, 2))
	q, m := mat.NewDense(rank, bands, nil), gaussianMatrix(random, rows, bands)
	for i := range rank {
		q.Set(i, i, 1)
	}
	tile, splitter, pairs, floats := hardPixels(random, m, m), NewSplitter(q), NewPairMatrix(m), NewMatrix(m)
	coordinates, product, r := NewRows(rank), NewRows(rows), splitter.NewResidual()
	for _, set := range Supported() {
		run := func(name string, kernel func()) {
			b.Run(string(set)+"/"+name, func(b *testing.B) {
				defer Use(set)()
				for b.Loop() {
					kernel()
				}
			})
		}
		run("split", func() { splitter.Split(coordinates, r, tile) })
		run("pairs", func() { pairs.Mul(product, r) })
		run("float32", func() { floats.Mul(product, tile) })
	}
}
