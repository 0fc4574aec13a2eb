package alerting

import (
	"slices"
	"sync"
	"time"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/online"
	"github.com/swath/swath/online/alert"
)

// Marks are the pixels of one line that pass a rule.
type Marks struct {
	Line int         `json:"line"`
	Nav  *ingest.Nav `json:"nav,omitempty"`
	Runs []run       `json:"runs,omitempty"` // grouped by subject, and left to right within one

	room *[]run // where Runs came from, if from spareRuns
}

// spareRuns spares each line the growing of its runs.
var spareRuns = sync.Pool{New: func() any { return new([]run) }}

// release lets a later line use the room of the runs, which must not be read again.
func (m *Marks) release() {
	if m.room != nil {
		clear(m.Runs)
		*m.room = m.Runs[:0]
		spareRuns.Put(m.room)
	}
}

// A subject is what pixels must share to be joined.
type subject struct {
	Kind     string `json:"kind"`
	Material string `json:"material,omitempty"`
}

// A run is a stretch of neighbouring pixels of one subject.
type run struct {
	subject
	Samples [2]int `json:"samples"`
	Peak    pixel  `json:"peak"`
}

// A pixel carries all that an alert says about its peak.
type pixel struct {
	Score        float32     `json:"score"`
	Level        float32     `json:"level"` // that the score had to pass
	Line         int         `json:"line"`
	Sample       int         `json:"sample"`
	Statistic    float32     `json:"statistic"`
	Share        float32     `json:"share"`
	Abundances   []float32   `json:"abundances"`
	ModelVersion int         `json:"model_version"`
	Time         time.Time   `json:"time,omitzero"`
	Nav          *ingest.Nav `json:"nav,omitempty"`
	Spectrum     []float32   `json:"spectrum,omitempty"`
	Measured     []byte      `json:"measured,omitempty"` // float32 values; as bytes, they are cheap to store with each commit
	Fill         float32     `json:"fill,omitempty"`
}

// beats breaks ties by position, so that the order of joining does not matter.
func (p *pixel) beats(other *pixel) bool {
	if p.Score != other.Score {
		return p.Score > other.Score
	}
	return p.Line < other.Line || p.Line == other.Line && p.Sample < other.Sample
}

// NoMarks returns the marks of a line in which no pixel counts.
func NoMarks(result *online.Result) Marks {
	marks := Marks{Line: result.Line}
	if result.Nav != nil {
		marks.Nav = new(*result.Nav) // the line may be reused
	}
	return marks
}

// Mark finds the pixels that pass a rule in a line whose abundances are named by
// classes. A rule for any other material is passed over. If spectrum is not nil,
// it is asked for the calibrated pixels that alerts may carry, and they are copied.
func (r Rules) Mark(result *online.Result, classes []string, spectrum func(sample int) []float32) Marks {
	marks := NoMarks(result)
	marks.room = spareRuns.Get().(*[]run)
	marks.Runs = *marks.room
	marks.scanNonlinear(result, float32(r.MinShare))
	if r.Unknown {
		first := len(marks.Runs)
		marks.scan(result, subject{Kind: alert.KindUnknown}, result.Plane(planes.Novelty), float32(r.MinNovelty), nil)
		for i := first; i < len(marks.Runs) && spectrum != nil; i++ {
			peak := &marks.Runs[i].Peak
			peak.Spectrum = slices.Clone(spectrum(peak.Sample))
		}
	}
	if r.Anomaly {
		marks.scanAnomalies(result, float32(r.MinAnomaly), spectrum)
	}
	marks.scanTargets(result, float32(r.MinTarget))
	for _, rule := range r.Materials {
		if class := slices.Index(classes, rule.Name); class >= 0 {
			marks.scan(result, subject{alert.KindMaterial, rule.Name}, result.Abundance(class), float32(rule.Above), nil)
		}
	}
	return marks
}

// scan adds the runs of pixels whose score is above a level and, if there are flags, whose flag is 1.
func (m *Marks) scan(result *online.Result, about subject, scores []float32, level float32, flags []float32) {
	first := len(m.Runs)
	for sample := range simd.Above(scores, level) {
		if flags == nil || flags[sample] == 1 {
			m.extend(first, sample, scores[sample])
		}
	}
	m.describe(first, result, about, level)
}

// extend adds a pixel to the runs from a first one on, which all lie to its left.
func (m *Marks) extend(first, sample int, score float32) {
	if len(m.Runs) == first || m.Runs[len(m.Runs)-1].Samples[1] != sample-1 {
		m.Runs = append(m.Runs, run{Samples: [2]int{sample, sample}, Peak: pixel{Score: score, Sample: sample}})
		return
	}
	last := &m.Runs[len(m.Runs)-1]
	last.Samples[1] = sample
	if score > last.Peak.Score {
		last.Peak.Score = score
		last.Peak.Sample = sample
	}
}

// describe completes the runs that extend has made, from a first one on.
func (m *Marks) describe(first int, result *online.Result, about subject, level float32) {
	statistics, shares := result.Plane(planes.Statistic), result.Plane(planes.NonlinearShare)
	for i := first; i < len(m.Runs); i++ {
		m.Runs[i].subject = about
		p := &m.Runs[i].Peak
		p.Level = level
		p.Line = result.Line
		p.ModelVersion = result.ModelVersion
		p.Time = result.Time
		p.Nav = m.Nav
		p.Statistic = statistics[p.Sample]
		p.Share = shares[p.Sample]
		p.Abundances = make([]float32, result.Classes)
		for class := range p.Abundances {
			p.Abundances[class] = result.Abundance(class)[p.Sample]
		}
	}
}
