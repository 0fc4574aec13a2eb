package health

import (
	"github.com/swath/swath/calib"
	"github.com/swath/swath/ingest"
	"github.com/swath/swath/online"
)

const (
	// clearingLines is how many fit lines clear a problem, so that a brief one is seen.
	clearingLines = 32

	// The library is compared with one line in libraryPeriod, and the comparison
	// keeps libraryMemory of the ones before.
	libraryPeriod, libraryMemory = 16, 0.75

	// leastCompared is how many comparisons come before the first verdict on the library.
	leastCompared = 3
)

// State is all that a monitor remembers. Store it as JSON to carry on after a restart.
type State struct {
	// FromLibrary means that the flight's endmembers began as a user's library.
	FromLibrary bool `json:"from_library,omitempty"`

	// Problem is the latest verdict other than Fit, until enough fit lines have followed it.
	Problem  Verdict `json:"problem,omitempty"`
	FitLines int     `json:"fit_lines,omitempty"` // since then

	Exposure    exposure `json:"exposure"`
	GroundLines int      `json:"ground_lines"`
	Unexplained float64  `json:"unexplained,omitempty"` // by the endmembers, of the Energy of recent probes
	Energy      float64  `json:"energy,omitempty"`
}

// A Monitor judges the lines of one flight, in their order.
type Monitor struct {
	State

	judge  *Judge
	model  *online.Model
	misfit *Misfit // for that model
	pixel  []float64
}

// NewMonitor returns the monitor of a flight that has had no line yet.
func NewMonitor(plan *calib.Plan, model *online.Model) *Monitor {
	return &Monitor{State: State{FromLibrary: model.Origin == online.OriginLibrary}, judge: NewJudge(plan), pixel: make([]float64, plan.Bands())}
}

// Observe returns the verdict on the next line, given its result and the model and noise that made it.
func (m *Monitor) Observe(line *ingest.Line, result *online.Result, model *online.Model, noise []float64) Verdict {
	verdict := m.verdict(line, result, model, noise)
	m.FitLines = min(m.FitLines+1, clearingLines)
	switch {
	case verdict != Fit:
		m.Problem = verdict
		m.FitLines = 0
	case m.FitLines == clearingLines:
		m.Problem = Fit
	}
	return verdict
}

func (m *Monitor) verdict(line *ingest.Line, result *online.Result, model *online.Model, noise []float64) Verdict {
	masked, _ := result.Counts()
	verdict, empty := m.judge.line(line, 3*masked > line.Samples)
	if empty && m.GroundLines == 0 { // the empty margin of a rectified cube
		return Fit
	}
	if verdict != Fit {
		m.Exposure.Previous = nil
		return verdict
	}
	if m.FromLibrary && m.GroundLines%libraryPeriod == 0 {
		m.compare(line, model, noise)
	}
	m.GroundLines++
	switch {
	case m.Exposure.observe(result.Colour):
		return ExposureJump
	case m.GroundLines > (leastCompared-1)*libraryPeriod && degrees(m.Unexplained, m.Energy) > FarDegrees:
		return FarFromLibrary
	}
	return Fit
}

// compare adds a line's probes to the running misfit.
func (m *Monitor) compare(line *ingest.Line, model *online.Model, noise []float64) {
	if model != m.model {
		m.model = model
		m.misfit = NewMisfit(model.Endmembers.Spectra)
	}
	m.misfit.unexplained = libraryMemory * m.Unexplained
	m.misfit.energy = libraryMemory * m.Energy
	count := min(probePixels, line.Samples)
	for n := range count {
		for band, value := range m.judge.reader.Read(line, probe(n, count, line.Samples)) {
			m.pixel[band] = float64(value)
		}
		m.misfit.Add(m.pixel, noise)
	}
	if usable := m.misfit.unexplained+m.misfit.energy < 1e300; usable { // JSON holds no NaN
		m.Unexplained = m.misfit.unexplained
		m.Energy = m.misfit.energy
	}
}
