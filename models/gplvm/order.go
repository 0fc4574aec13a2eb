package gplvm

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// follow swaps endmembers for as long as that brings them nearer to the spectra
// of start. They began in that order, but a vertex may since have travelled.
func (r *Result) follow(start [][]float64) {
	gap := func(found, given int) float64 {
		distance := floats.Distance(r.Spectra[found], start[given], 2)
		return distance * distance
	}
	for swapped := true; swapped; {
		swapped = false
		for i := range start {
			for j := range i {
				if gap(i, j)+gap(j, i) < gap(i, i)+gap(j, j) {
					r.swap(i, j)
					swapped = true
				}
			}
		}
	}
}

func (r *Result) swap(i, j int) {
	r.Spectra[i], r.Spectra[j] = r.Spectra[j], r.Spectra[i]
	r.Spread[i], r.Spread[j] = r.Spread[j], r.Spread[i]
	column := mat.Col(nil, i, r.Abundances)
	r.Abundances.SetCol(i, mat.Col(nil, j, r.Abundances))
	r.Abundances.SetCol(j, column)
}
