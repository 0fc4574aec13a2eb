package hdfcube

import (
	"io"
	"slices"

	"github.com/swath/swath/internal/dataset/hdf5"
)

// HoldsNoCube reports a sound file with no array of three dimensions, and at most
// so many arrays that are a band each. It reads only the file's structure.
func HoldsNoCube(from io.ReaderAt, size int64, bands int) bool {
	file, err := hdf5.Open(from, size)
	if err != nil {
		return false
	}
	contents, err := list(file)
	if err != nil || contents.err != nil {
		return false
	}
	return !slices.ContainsFunc(contents.nodes, (*node).isCube) && len(contents.bandArrays()) <= bands
}
