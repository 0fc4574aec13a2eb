// Package tally has small measures of a list, such as a wavelength axis.
package tally

// Steps returns the differences between neighbouring values.
func Steps(values []float64) []float64 {
	var differences []float64
	for i := 1; i < len(values); i++ {
		differences = append(differences, values[i]-values[i-1])
	}
	return differences
}

// Count returns how many items match.
func Count[T any](items []T, match func(T) bool) int {
	count := 0
	for _, item := range items {
		if match(item) {
			count++
		}
	}
	return count
}
