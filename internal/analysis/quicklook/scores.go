package quicklook

import (
	"math"
	"slices"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/online"
)

// A Score is the plane of one detector. A cell holds its strongest pixel, coded by the name's [Scale].
type Score struct {
	// Name is that of a diagnostic, or a [planes.Target].
	Name  string
	Cells []byte
}

// A Scale codes scores from Least to Most as 1 to 255, logarithmically, and lower ones as 0.
type Scale struct{ Least, Most float64 }

// ScaleOf returns the scale of a score. Each begins near the top of ordinary ground and at
// or below the default alert level, so that most cells are 0 and cost the downlink little.
func ScaleOf(name string) Scale {
	switch name {
	case planes.Anomaly:
		return Scale{2, 8}
	case planes.NonlinearScore, planes.Novelty:
		return Scale{1, 16}
	}
	return Scale{4, 64}
}

// Place returns where a score lies on the scale, which runs from 0 to 1.
func (s Scale) Place(score float64) float64 {
	return math.Log(score/s.Least) / math.Log(s.Most/s.Least)
}

// Value returns the score that a code other than 0 stands for.
func (s Scale) Value(code byte) float64 {
	return s.Least * math.Pow(s.Most/s.Least, float64(code)/255)
}

// ScoreNames returns the scores among a flight's diagnostics and targets.
func ScoreNames(diagnostics, targets []string) []string {
	names := []string{}
	for _, name := range []string{planes.Anomaly, planes.NonlinearScore, planes.Novelty} {
		if slices.Contains(diagnostics, name) {
			names = append(names, name)
		}
	}
	for _, target := range targets {
		names = append(names, planes.Target(target))
	}
	return names
}

// Score returns the cells of a score, or nil if all are 0.
func (m *Map) Score(name string) []byte {
	for _, score := range m.Scores {
		if score.Name == name {
			return score.Cells
		}
	}
	return nil
}

// AddScore returns the cells of a score, which it appends to the map if need be.
func (m *Map) AddScore(name string) []byte {
	plane := m.Score(name)
	if plane == nil {
		plane = make([]byte, m.Width*m.Height)
		m.Scores = append(m.Scores, Score{name, plane})
	}
	return plane
}

// PoolScores gives every cell the strongest score of its square of at least so many
// pixels a side, so that a lone pixel still shows when the picture is shrunk.
func (m *Map) PoolScores(pixels int) {
	side := cells(pixels, m.Step)
	if side < 2 {
		return
	}
	across := cells(m.Width, side)
	square := func(cell int) int { return cell/m.Width/side*across + cell%m.Width/side }
	for _, score := range m.Scores {
		strongest := make([]byte, across*cells(m.Height, side))
		for cell, code := range score.Cells {
			strongest[square(cell)] = max(strongest[square(cell)], code)
		}
		for cell := range score.Cells {
			score.Cells[cell] = strongest[square(cell)]
		}
	}
}

// addScores enters a result in the row that begins at a cell.
func (m *Map) addScores(result *online.Result, first int) {
	if result.Layout == nil || m.SkipScores {
		return
	}
	for _, name := range ScoreNames(result.Layout.Diagnostics, result.Layout.Targets) {
		scale := ScaleOf(name)
		var plane []byte
		scores := result.Plane(name)
		for sample := range simd.Above(scores, float32(scale.Least)) {
			if plane == nil {
				plane = m.AddScore(name)
			}
			cell := &plane[first+sample/m.Step]
			*cell = max(*cell, 1, code(float32(scale.Place(float64(scores[sample])))))
		}
	}
}
