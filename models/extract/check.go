package extract

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// Check returns an error that wraps ErrUnsupported unless the pixels vary,
// beyond their noise, in the r-1 directions that r endmembers need. The other
// functions refuse only what they cannot compute, and would take noise for a material.
func Check(pixels *mat.Dense, r int) error {
	const pixelsPerEndmember = 5
	pixels = thinned(pixels, countPixels)
	count, bands := pixels.Dims()
	if r <= bands && count < pixelsPerEndmember*r {
		return fmt.Errorf("%w: %d pixels are too few for %d; use a scene of at least %d, or ask for fewer", ErrUnsupported, count, r, pixelsPerEndmember*r)
	}
	if _, err := reduce(pixels, r); err != nil {
		return err
	}
	if bands < 4*r || count < minSurveyPixels {
		return nil // too little to tell noise from signal
	}
	s, err := newSurvey(pixels, r-1)
	if err != nil {
		return err
	}
	for k, variance := range s.Eigenvalues {
		if variance < s.floor && k == 0 {
			return errFlat
		} else if variance < s.floor {
			return fmt.Errorf("%w: at most %d rise above the noise, not %d; ask for fewer", ErrUnsupported, k+1, r)
		}
	}
	return nil
}
