// Package spare keeps the buffers of finished lines for later ones, which saves
// clearing fresh memory and collecting it.
package spare

import "sync"

// The parts of a line's result.
var (
	Values Pool[float32]
	Colour Pool[byte]
)

// A Pool holds slices of about one length. The zero value is empty, and safe for concurrent use.
type Pool[T any] struct{ slices sync.Pool }

// Get returns a slice with any content, so the caller must set all of it.
func (p *Pool[T]) Get(length int) []T {
	if length == 0 {
		return []T{}
	}
	if kept, ok := p.slices.Get().(*[]T); ok && cap(*kept) >= length {
		return (*kept)[:length]
	}
	return make([]T, length)
}

// Put takes a slice that nothing will use again.
func (p *Pool[T]) Put(slice []T) { p.slices.Put(&slice) }
