package simd

import "unsafe"

// cacheLine is also the size of the widest vector.
const cacheLine = 64

// NewRows returns n rows of zeros that start on a cache line. Kernels accept
// any rows, but a vector that straddles two lines takes twice as long to load.
func NewRows(n int) []Row {
	const slack = cacheLine / 4
	buffer := make([]float32, (n+1)*Width+slack)
	skip := -uintptr(unsafe.Pointer(&buffer[0])) % cacheLine / 4
	return unsafe.Slice((*Row)(buffer[skip:]), n)
}

// Flatten returns the values of some rows, one after the other.
func Flatten(rows []Row) []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(rows))), len(rows)*Width)
}
