package inspect

import (
	"errors"
	"iter"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/analysis/firstmodel"
	"github.com/swath/swath/internal/analysis/profile"
	"github.com/swath/swath/internal/dataset/recording"
	"github.com/swath/swath/internal/numeric/stats"
)

// A start is the attempt at a first model that a flight would settle on, and its calibrated lines.
type start struct {
	*firstmodel.Sample
	job firstmodel.Job
}

// findStart calibrates a cube's first lines, looking further while too many of their pixels are masked.
func findStart(cube *recording.Recording, settings *profile.Profile) (*start, error) {
	rule := firstmodel.RuleFor(settings, cube.Shape())
	unusable := firstmodel.ErrMasked
	for end := 0; end < cube.Count(); {
		end = min(rule.Wanted(end), cube.Count())
		attempt := rule.Attempt(end, end == cube.Count())
		job := firstmodel.Job{Attempt: attempt, Lines: linesFrom(cube, attempt.First), Info: cube.Header.Sensor, Profile: settings}
		sample, err := job.Calibrate()
		if !errors.Is(err, firstmodel.ErrMasked) {
			return &start{sample, job}, err
		}
		unusable = err
	}
	return nil, unusable
}

func linesFrom(cube *recording.Recording, first int) iter.Seq2[*ingest.Line, error] {
	return func(yield func(*ingest.Line, error) bool) {
		for i := first; i < cube.Count(); i++ {
			line := new(ingest.Line)
			if !yield(line, cube.ReadNth(i, line)) {
				return
			}
		}
	}
}

type startReport struct {
	Lines       [2]int  `json:"lines"` // the first and the last
	Scale       float64 `json:"scale"`
	Dropped     []int   `json:"dropped_bands"`
	Bands       int     `json:"bands"` // after decimation
	MaskedShare float64 `json:"masked_share"`
	Median      float64 `json:"median_reflectance"`
	Values      string  `json:"values"` // once calibrated: "reflectance" or "radiance"

	irradiance bool // has turned radiance into reflectance
}

func (s *start) report() *startReport {
	offered := (len(s.Lines) + s.Blank) * s.Lines[0].Samples
	means := make([]float64, s.Pixels.RawMatrix().Rows)
	for i := range means {
		means[i] = mat.Sum(s.Pixels.RowView(i)) / float64(s.Plan.Bands())
	}
	values := "reflectance"
	if s.Plan.Radiance {
		values = "radiance"
	}
	return &startReport{
		Values: values, irradiance: s.Plan.Irradiance != nil,
		Lines: [2]int{s.job.Attempt.First, s.job.Attempt.End - 1}, Scale: s.Plan.Scale, Dropped: list(s.Plan.Dropped), Bands: s.Plan.Bands(),
		MaskedShare: 1 - float64(s.Usable)/float64(offered), Median: stats.Median(means),
	}
}

func (s *startReport) rows() []Row {
	if s == nil {
		return nil
	}
	scale := rowf("scale", "%g, which gives a median %s of %.3g", s.Scale, s.Values, s.Median)
	if s.irradiance {
		scale = rowf("irradiance", "turns the radiance into a median reflectance of %.3g", s.Median)
	}
	return []Row{
		rowf("first lines", "%d to %d: %.1f%% of pixels masked", s.Lines[0], s.Lines[1], 100*s.MaskedShare),
		scale,
		rowf("bands in use", "%d; left out: %s", s.Bands, bandList(s.Dropped)),
	}
}
