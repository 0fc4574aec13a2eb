package db

import (
	"cmp"
	"slices"

	"github.com/swath/swath/online"
)

// Line is Read for one line, which is ErrNotFound if it has no result.
func (w *Windows) Line(line int, samples [2]int) (*online.Result, error) {
	result, err := get(w.store, place{w.flight, linesBucket}, numberKey(line), func(_ int, record []byte) (*online.Result, error) {
		header, err := w.header(record)
		if err != nil {
			return nil, err
		}
		return header.window(line, record, samples), nil
	})
	if err == nil && samples[0] < samples[1] {
		result.Layout, err = w.store.layout(w.flight, result.ModelVersion)
	}
	return result, err
}

// from returns the ranges that reach a line or lie beyond it.
func (s LineSet) from(line int) LineSet {
	i, _ := slices.BinarySearchFunc(s, line, func(span [2]int, line int) int { return cmp.Compare(span[1], line) })
	return s[i:]
}

// Next returns the set's first line from one on.
func (s LineSet) Next(line int) (next int, ok bool) {
	if rest := s.from(line); len(rest) > 0 {
		return max(rest[0][0], line), true
	}
	return 0, false
}

// Before returns the set's last line before one.
func (s LineSet) Before(line int) (last int, ok bool) {
	rest := s.from(line)
	if len(rest) > 0 && rest[0][0] < line {
		return line - 1, true
	}
	if passed := len(s) - len(rest); passed > 0 {
		return s[passed-1][1], true
	}
	return 0, false
}

// Lacks counts the lines from one up to another that are not in the set.
func (s LineSet) Lacks(from, end int) int {
	lacking := end - from
	for _, span := range s.from(from) {
		if span[0] >= end {
			break
		}
		lacking -= min(span[1]+1, end) - max(span[0], from)
	}
	return lacking
}

// Every returns the set's first line in each run of step lines, from one line up to another.
func (s LineSet) Every(step, from, end int) (lines []int) {
	for {
		line, ok := s.Next(from)
		if !ok || line >= end {
			return lines
		}
		lines = append(lines, line)
		from += min((line-from)/step*step+step, end-from)
	}
}
