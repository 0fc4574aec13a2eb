package alert

import (
	"fmt"
	"time"

	"github.com/swath/swath/online"
)

// Rules say which pixels are remarkable, and which patches worth an alert.
type Rules struct {
	// MinShare is the nonlinear share that a flagged pixel must pass. Real
	// ground is never exactly linear, so the flag alone marks most of it.
	MinShare float64 `json:"min_share" toml:"min_share"`

	// MinPixels is the size of the smallest patch that raises an alert.
	MinPixels int `json:"min_pixels" toml:"min_pixels"`

	// MaxLines is the length at which a patch is cut, so that its alert is
	// not held back for longer.
	MaxLines int `json:"max_lines" toml:"max_lines"`
}

// DefaultRules returns the rules that apply unless settings say otherwise.
func DefaultRules() Rules { return Rules{MinShare: 0.02, MinPixels: 4, MaxLines: 200} }

// Marks are the remarkable pixels of one line.
type Marks struct {
	Line int   `json:"line"`
	Runs []run `json:"runs,omitempty"` // grouped by kind, and left to right within one
}

// A run is a stretch of neighbouring pixels of one kind.
type run struct {
	Kind    string `json:"kind"`
	Samples [2]int `json:"samples"`
	Peak    pixel  `json:"peak"`
}

// A pixel carries all that an alert says about its peak.
type pixel struct {
	Score        float32   `json:"score"`
	Line         int       `json:"line"`
	Sample       int       `json:"sample"`
	Statistic    float32   `json:"statistic"`
	Share        float32   `json:"share"`
	Abundances   []float32 `json:"abundances"`
	ModelVersion int       `json:"model_version"`
	Time         time.Time `json:"time,omitzero"`
}

// beats breaks ties by position, so that the order of joining does not matter.
func (p *pixel) beats(other *pixel) bool {
	if p.Score != other.Score {
		return p.Score > other.Score
	}
	return p.Line < other.Line || p.Line == other.Line && p.Sample < other.Sample
}

// Mark finds the remarkable pixels of a line.
func (r Rules) Mark(result *online.Result) Marks {
	marks := Marks{Line: result.Line}
	flagged := result.Diagnostic(online.Nonlinear)
	marks.scan(result, KindNonlinear, result.Diagnostic(online.NonlinearShare), float32(r.MinShare),
		func(sample int) bool { return flagged[sample] == 1 })
	return marks
}

// scan adds the runs of eligible pixels whose score is above a level.
func (m *Marks) scan(result *online.Result, kind string, scores []float32, level float32, eligible func(sample int) bool) {
	for sample := 0; sample < len(scores); sample++ {
		first, peak := sample, sample
		for ; sample < len(scores) && scores[sample] > level && eligible(sample); sample++ {
			if scores[sample] > scores[peak] {
				peak = sample
			}
		}
		if sample > first {
			m.Runs = append(m.Runs, run{Kind: kind, Samples: [2]int{first, sample - 1}, Peak: pixelAt(result, peak, scores[peak])})
		}
	}
}

func pixelAt(result *online.Result, sample int, score float32) pixel {
	p := pixel{
		Score: score, Line: result.Line, Sample: sample, ModelVersion: result.ModelVersion, Time: result.Time,
		Statistic:  result.Diagnostic(online.Statistic)[sample],
		Share:      result.Diagnostic(online.NonlinearShare)[sample],
		Abundances: make([]float32, result.Classes),
	}
	for class := range p.Abundances {
		p.Abundances[class] = result.Abundance(class)[sample]
	}
	return p
}

// Validate reports the first rule that is out of range.
func (r Rules) Validate() error {
	switch {
	case !(r.MinShare >= 0 && r.MinShare <= 1):
		return fmt.Errorf("alerts.min_share (--min-share) is %g; it must be from 0 to 1", r.MinShare)
	case r.MinPixels < 1:
		return fmt.Errorf("alerts.min_pixels is %d; it must be at least 1", r.MinPixels)
	case r.MaxLines < 1:
		return fmt.Errorf("alerts.max_lines is %d; it must be at least 1", r.MaxLines)
	}
	return nil
}

// Fits reports a rule that names a material which is not among the classes.
func (Rules) Fits([]string) error { return nil }
