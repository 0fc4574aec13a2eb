package replay

import (
	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/base/mapped"
	"github.com/swath/swath/internal/dataset/recording"
)

// A source gives a recording's lines as views of its file where it can, and otherwise as copies.
type source struct {
	recording *recording.Recording
	views     *mapped.Lines     // nil unless the file's layout allows them
	spare     chan *ingest.Line // copies that are finished with
}

func newSource(r *recording.Recording) *source {
	s := &source{recording: r, spare: make(chan *ingest.Line, 1<<14)}
	if r.Map != nil {
		s.views = r.Map()
	}
	return s
}

// line returns the line that the camera delivered in place i.
func (s *source) line(i int) (*ingest.Line, error) {
	line := s.recording.ViewNth(i, s.views)
	if line != nil {
		return line, nil
	}
	select {
	case line = <-s.spare:
	default:
		line = &ingest.Line{}
	}
	return line, s.recording.ReadNth(i, line)
}

// recycle takes a line that nothing will read again. It is safe beside line.
func (s *source) recycle(line *ingest.Line) {
	if mapped.Release(line.Data) {
		return
	}
	select {
	case s.spare <- line:
	default:
	}
}

// close ends all views, and reports whether they were sound.
func (s *source) close() error {
	if s.views == nil {
		return nil
	}
	return s.views.Close()
}
