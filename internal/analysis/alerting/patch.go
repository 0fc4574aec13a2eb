package alerting

import (
	"cmp"
	"slices"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/geo"
)

// A patch is a set of pixels of one subject that touch by a side or a corner.
type patch struct {
	subject
	box
	Pixels int      `json:"pixels"`
	Peak   pixel    `json:"peak"`
	Edge   [][2]int `json:"edge"` // its runs on its last line

	Ground footprint `json:"ground,omitzero"`

	mergedInto *patch
}

func (p *patch) root() *patch {
	for p.mergedInto != nil {
		if next := p.mergedInto.mergedInto; next != nil {
			p.mergedInto = next
		}
		p = p.mergedInto
	}
	return p
}

func (p *patch) absorb(other *patch) {
	if other == p {
		return
	}
	p.box = p.union(other.box)
	p.Pixels += other.Pixels
	p.Ground.join(other.Ground)
	p.Edge = append(p.Edge, other.Edge...)
	if other.Peak.beats(&p.Peak) {
		p.Peak = other.Peak
	}
	other.mergedInto = p
}

// A joiner grows patches over consecutive lines.
type joiner struct {
	Next int      `json:"next"` // the line that would continue the open patches
	Open []*patch `json:"open,omitempty"`

	Nav *ingest.Nav `json:"nav,omitempty"` // of the line before Next

	edges, candidates []edge // scratch space
}

// An edge is a run on the previous line.
type edge struct {
	samples [2]int
	patch   *patch
}

// add joins a line's runs to the open patches, and returns those now finished.
func (j *joiner) add(marks Marks, maxLines int, locator geo.Locator) (finished []*patch) {
	if marks.Line != j.Next {
		finished = j.finish()
		j.Nav = nil
	}
	grounds := footprints(locator, marks.Runs, geo.Line{Number: marks.Line, Nav: marks.Nav}, geo.Line{Number: marks.Line - 1, Nav: j.Nav})
	j.Nav = marks.Nav
	j.Next = marks.Line + 1
	j.takeEdges()
	var candidates []edge
	for i := range marks.Runs {
		run := &marks.Runs[i]
		if i == 0 || run.subject != marks.Runs[i-1].subject {
			candidates = j.edgesOf(run.subject)
		}
		for len(candidates) > 0 && candidates[0].samples[1] < run.Samples[0]-1 {
			candidates = candidates[1:]
		}
		j.join(run, marks.Line, grounds[i], candidates)
	}

	j.Open = slices.DeleteFunc(j.Open, func(p *patch) bool {
		if p.mergedInto != nil {
			return true
		}
		complete := len(p.Edge) == 0 || p.Lines[1]-p.Lines[0]+1 >= maxLines
		if complete {
			finished = append(finished, p)
		}
		return complete
	})
	return finished
}

// join adds a run to the patches that it touches, or opens one. No candidate lies wholly to its left.
func (j *joiner) join(run *run, line int, ground footprint, candidates []edge) {
	piece := patch{
		subject: run.subject, box: box{Lines: [2]int{line, line}, Samples: run.Samples},
		Pixels: run.Samples[1] - run.Samples[0] + 1, Peak: run.Peak, Ground: ground,
	}
	touches := func(i int) bool { return i < len(candidates) && candidates[i].samples[0] <= run.Samples[1]+1 }
	var p *patch
	if touches(0) {
		p = candidates[0].patch.root()
		p.absorb(&piece)
	} else {
		p = new(piece)
		j.Open = append(j.Open, p)
	}
	p.Edge = append(p.Edge, run.Samples)
	for i := 1; touches(i); i++ {
		candidates[i].patch.root().absorb(p.root())
	}
}

// takeEdges moves the open patches' edges to the joiner's own.
func (j *joiner) takeEdges() {
	j.edges = j.edges[:0]
	for _, p := range j.Open {
		for _, samples := range p.Edge {
			j.edges = append(j.edges, edge{samples, p})
		}
		p.Edge = p.Edge[:0]
	}
}

// edgesOf returns those of a subject, left to right. They are valid until the next call.
func (j *joiner) edgesOf(about subject) []edge {
	j.candidates = j.candidates[:0]
	for _, e := range j.edges {
		if e.patch.subject == about {
			j.candidates = append(j.candidates, e)
		}
	}
	slices.SortFunc(j.candidates, func(a, b edge) int { return cmp.Compare(a.samples[0], b.samples[0]) })
	return j.candidates
}

func (j *joiner) finish() []*patch {
	finished := j.Open
	j.Open = nil
	return finished
}
