package refit

import (
	"cmp"
	"math"
	"slices"
)

const (
	capacity = 3000

	// A pixel is e times likelier to be kept than one of its stratum that is
	// memoryLines older. One that nothing replaces goes after maxAgeLines.
	memoryLines = 500
	maxAgeLines = 50_000

	// One sample in pickStride is offered, within these bounds per line.
	pickStride, minPicks, maxPicks = 8, 32, 128
)

// A Buffer keeps a bounded, varied sample of recent pixels.
//
// It is stratified by the two main materials of a pixel and their purity.
// A new pixel evicts one from the largest stratum, so a long stretch of one
// material displaces only that material. A Buffer serves one goroutine at a time.
type Buffer struct {
	bands   int
	seed    uint64
	newest  int     // the highest line so far
	count   int     // of pixels in all groups
	groups  []group // in order of stratum, none empty
	picks   []int
	spare   []float32 // room for the next pixel
	largest int       // the index of the largest group plus 1, or 0 if groups have changed since it was found
}

type group struct {
	kind    uint32
	entries []entry // by falling priority
}

type entry struct {
	line     int
	priority float64
	draw     uint64 // the pixel's own random number
	pixel    []float32
}

// A Sample is a copy of a Buffer's pixels. Try only reads it.
type Sample struct {
	bands   int
	entries []entry
}

// NewBuffer returns an empty buffer for pixels of so many bands.
func NewBuffer(bands int, seed uint64) *Buffer { return &Buffer{bands: bands, seed: seed} }

// Picks returns the samples of a line to offer to Add, in rising order. They
// depend on the seed and the arguments alone. The next call reuses the slice.
func (b *Buffer) Picks(line, samples int) []int {
	count := min(samples, max(minPicks, min(samples/pickStride, maxPicks)))
	b.picks = b.picks[:0]
	state := hash64(b.seed ^ hash64(uint64(line)))
	for i := range count {
		first, end := i*samples/count, (i+1)*samples/count
		state = hash64(state)
		b.picks = append(b.picks, first+int(state%uint64(end-first)))
	}
	return b.picks
}

// Add offers a calibrated pixel with its abundances, and copies it if it is
// kept. A pixel of the wrong length, or that is not finite, is ignored.
func (b *Buffer) Add(line int, pixel, abundances []float32) {
	if len(pixel) == b.bands {
		b.AddFrom(line, func(band int) float32 { return pixel[band] }, abundances)
	}
}

// AddFrom is Add for a pixel that is read band by band. Most are turned down after a few bands.
func (b *Buffer) AddFrom(line int, value func(band int) float32, abundances []float32) {
	if b.bands == 0 || len(abundances) == 0 || !finite(abundances) {
		return
	}
	if line > b.newest {
		b.advance(line)
	}
	kind := stratumOf(abundances)
	offer := b.newEntry(line, value)
	full, evicted := b.count >= capacity, 0
	if full {
		evicted = b.largestStratum()
		if at, found := b.find(kind); found && b.groups[at].relativeSize(1) >= b.groups[evicted].relativeSize(0) {
			evicted = at
			if entries := b.groups[at].entries; offer.priority <= entries[len(entries)-1].priority {
				return
			}
		}
	}
	b.spare = slices.Grow(b.spare[:0], b.bands)[:b.bands]
	for band := range b.spare {
		b.spare[band] = value(band)
	}
	if !finite(b.spare) {
		return
	}
	offer.pixel = b.spare
	b.spare = nil
	if full {
		b.spare = b.evict(evicted)
	}
	b.insert(kind, offer)
}

// Snapshot returns a copy that shares nothing with the buffer.
func (b *Buffer) Snapshot() *Sample {
	sample := &Sample{bands: b.bands, entries: make([]entry, 0, b.count)}
	values := make([]float32, 0, b.count*b.bands)
	for _, g := range b.groups {
		for _, e := range g.entries {
			values = append(values, e.pixel...)
			e.pixel = values[len(values)-b.bands:]
			sample.entries = append(sample.entries, e)
		}
	}
	return sample
}

// newEntry gives a pixel its priority: its time plus Gumbel noise, so that
// keeping the highest samples with weights that decay exponentially with age.
func (b *Buffer) newEntry(line int, value func(band int) float32) entry {
	draw := b.seed ^ hash64(uint64(line))
	for i := range 4 {
		draw = hash64(draw ^ uint64(math.Float32bits(value(i*b.bands/4))))
	}
	return entry{line: line, draw: draw, priority: priority(line, draw)}
}

func priority(line int, draw uint64) float64 {
	uniform := (float64(draw>>12) + 0.5) / (1 << 52)
	return float64(line)/memoryLines - math.Log(-math.Log(uniform))
}

// advance moves the clock, and every so often drops what has grown too old.
func (b *Buffer) advance(line int) {
	due := line/memoryLines != b.newest/memoryLines
	b.newest = line
	if !due {
		return
	}
	b.count = 0
	b.largest = 0
	for i := range b.groups {
		g := &b.groups[i]
		g.entries = slices.DeleteFunc(g.entries, func(e entry) bool { return line-e.line > maxAgeLines })
		b.count += len(g.entries)
	}
	b.groups = slices.DeleteFunc(b.groups, func(g group) bool { return len(g.entries) == 0 })
}

func (b *Buffer) find(kind uint32) (int, bool) {
	return slices.BinarySearchFunc(b.groups, kind, func(g group, kind uint32) int { return cmp.Compare(g.kind, kind) })
}

func (b *Buffer) largestStratum() int {
	if b.largest == 0 {
		most := 0
		for i := range b.groups {
			if relativeSize := b.groups[i].relativeSize(0); relativeSize > most {
				b.largest = i + 1
				most = relativeSize
			}
		}
	}
	return b.largest - 1
}

// evict drops a group's lowest pixel, and returns its storage.
func (b *Buffer) evict(at int) []float32 {
	g := &b.groups[at]
	last := len(g.entries) - 1
	pixel := g.entries[last].pixel
	if g.entries = g.entries[:last]; last == 0 {
		b.groups = slices.Delete(b.groups, at, at+1)
	}
	b.count--
	b.largest = 0
	return pixel
}

func (b *Buffer) insert(kind uint32, offer entry) {
	at, found := b.find(kind)
	if !found {
		b.groups = slices.Insert(b.groups, at, group{kind: kind})
	}
	g := &b.groups[at]
	place := len(g.entries)
	for place > 0 && g.entries[place-1].priority < offer.priority {
		place--
	}
	g.entries = slices.Insert(g.entries, place, offer)
	b.count++
	b.largest = 0
}

// hash64 is the SplitMix64 step of Steele, Lea and Flood.
func hash64(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func finite[T float32 | float64](values []T) bool {
	for _, value := range values {
		if !(math.Abs(float64(value)) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}
