package online

import (
	"iter"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/base/mapped"
	"github.com/swath/swath/internal/base/spare"
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/stage"
)

// A claim keeps a worker on neighbouring tiles: they share cache lines in both the
// input and the output, and each is prefetched by the one before. Claims are as large as
// they can be while every worker gets so many, and so waits little for the others at the end.
const leastClaimTiles, mostClaimTiles, claimsPerWorker = 4, 16, 16

// A batch is some lines whose pixels, counted along all of them, workers claim in turn.
type batch struct {
	lines   []*ingest.Line
	samples int
	results []func() *Result // each is made by the first worker that needs it
	claim   int              // pixels
	claimed atomic.Int64
	done    []atomic.Bool // for each claim
}

// Process returns the result of each line, working on up to the given number of
// goroutines. The lines must have the shape that the plan was made for. Tiles
// run on from one line into the next, so narrow lines are best passed several
// at a time.
func (p *Processor) Process(lines []*ingest.Line, workers int) []*Result {
	results := make([]*Result, len(lines))
	for i, result := range p.Each(lines, workers) {
		results[i] = result
	}
	return results
}

// Each is Process for a caller with work to do on each result. It yields them
// in order, with their index, while the other goroutines go on with later lines.
// A line is not read again once its result has been yielded.
func (p *Processor) Each(lines []*ingest.Line, workers int) iter.Seq2[int, *Result] {
	return func(yield func(int, *Result) bool) {
		if len(lines) == 0 {
			return
		}
		b := p.newBatch(lines, max(workers, 1))
		workers := max(1, min(workers, len(b.done)))
		for len(p.workers) < workers {
			p.workers = append(p.workers, p.newWorker())
		}
		var group errgroup.Group
		defer func() { _ = group.Wait() }() // a fault in a line that is not yielded does not matter
		for _, w := range p.workers[1:workers] {
			group.Go(func() error { return b.work(w) })
		}
		finished := 0 // claims, with none missing among them
		for line := 0; line < len(lines); {
			if !b.workOnce(p.workers[0]) {
				if fault := group.Wait(); fault != nil {
					panic(fault) // for the caller's mapped.Guard
				}
			}
			for finished < len(b.done) && b.done[finished].Load() {
				finished++
			}
			for ; line < min(len(lines), finished*b.claim/b.samples); line++ {
				if !yield(line, b.results[line]()) {
					return
				}
			}
		}
	}
}

func (p *Processor) newBatch(lines []*ingest.Line, workers int) *batch {
	samples, classes, count := lines[0].Samples, len(p.model.Classes()), p.model.Planes()
	pixels := len(lines) * samples
	claim := simd.Width * min(max(pixels/(simd.Width*workers*claimsPerWorker), leastClaimTiles), mostClaimTiles)
	b := &batch{lines: lines, samples: samples, claim: claim, done: make([]atomic.Bool, (pixels+claim-1)/claim)}
	for _, line := range lines {
		b.results = append(b.results, sync.OnceValue(func() *Result {
			result := &Result{
				Line: line.Number, ModelVersion: p.model.Version, Time: line.Time, Nav: line.Nav,
				Samples: samples, Classes: classes, Values: spare.Values.Get(count * samples), Colour: spare.Colour.Get(3 * samples),
				Layout: p.layout,
			}
			if len(p.features) > 0 {
				result.Features = stage.NewFeatures(p.features, samples)
			}
			return result
		}))
	}
	return b
}

// work processes claims until there are none, or a mapped line cannot be read.
func (b *batch) work(w *worker) error {
	return mapped.Guard(func() error {
		for b.workOnce(w) {
		}
		return nil
	})
}

// workOnce processes the next claim, and reports whether there was one.
func (b *batch) workOnce(w *worker) bool {
	claim := int(b.claimed.Add(1)) - 1
	if claim >= len(b.done) {
		return false
	}
	for pixel := claim * b.claim; pixel < min((claim+1)*b.claim, len(b.lines)*b.samples); pixel += simd.Width {
		w.process(b, pixel)
	}
	b.done[claim].Store(true)
	return true
}
