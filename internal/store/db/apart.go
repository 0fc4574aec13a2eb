package db

import "slices"

// apartBytes is the size from which a value is kept apart from its neighbours.
const apartBytes = 64 << 10

// putApart is put for a value that seldom changes, among others that change in every
// commit, such as a plan with a flat field. bbolt writes a leaf whole, puts at least
// two keys in each, and splits none of four keys or fewer. One empty key just before a
// large value and three just after it therefore leave it in a leaf that nothing else touches.
func (b *Batch) putApart(at place, key, value []byte, err error) {
	b.put(at, key, value, err)
	if len(value) < apartBytes {
		return
	}
	before := slices.Concat(key, []byte{0xff})
	before[len(key)-1]--
	b.put(at, before, []byte{}, nil)
	for i := range byte(3) {
		b.put(at, slices.Concat(key, []byte{0, i}), []byte{}, nil)
	}
}
