package simd

// A Binner averages groups of a tile's rows, in one pass. It is safe for concurrent use.
type Binner struct {
	rows  int
	table []int // for each bin, the number of its rows and then their offsets in bytes
	gains []float32
}

const rowBytes = 4 * Width

// NewBinner takes the rows of each bin, of which there must be one or more.
func NewBinner(bins [][]int) *Binner {
	b := &Binner{}
	for _, rows := range bins {
		b.table = append(b.table, len(rows))
		for _, row := range rows {
			b.table = append(b.table, row*rowBytes)
			b.rows = max(b.rows, row+1)
		}
		b.gains = append(b.gains, 1/float32(len(rows)))
	}
	return b
}

// Bins returns the number of bins.
func (b *Binner) Bins() int { return len(b.gains) }

// Average sets a row of dst for each bin. Every kernel set gives the same bits.
func (b *Binner) Average(dst, src []Row) {
	if len(dst) < len(b.gains) || len(src) < b.rows {
		panic(tooFewRows)
	}
	if !b.averageVector(dst, src) {
		b.averageGeneric(dst, src)
	}
}

func (b *Binner) averageGeneric(dst, src []Row) {
	table := b.table
	for bin, gain := range b.gains {
		var sums Row
		for _, offset := range table[1:][:table[0]] {
			for p, v := range &src[offset/rowBytes] {
				sums[p] += v
			}
		}
		for p, sum := range &sums {
			dst[bin][p] = sum * gain
		}
		table = table[1+table[0]:]
	}
}
