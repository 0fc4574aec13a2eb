package pipeline

import (
	"bytes"
	"context"
	"errors"
	"iter"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/ingest"
	"github.com/swath/swath/online"
)

const (
	// noisePixels is how many pixels the noise is estimated from, unless there are very many bands.
	noisePixels = 4096

	// maxSampleBytes bounds the raw lines that a start keeps in memory.
	maxSampleBytes = 64 << 20
)

var errTooFewPixels = errors.New("every pixel is masked: zero, saturated, NaN or the ignore value; check the lens cap and the sensor's ignore and saturation values")

func pixelsToStart(shape ingest.Shape, _ *Profile) int { return max(noisePixels, 4*shape.Bands) }

func linesToStart(shape ingest.Shape, profile *Profile) int {
	return (pixelsToStart(shape, profile) + shape.Samples - 1) / shape.Samples
}

// A startJob makes a flight's first model from its first held lines. It shares
// nothing with the pipeline's goroutine.
type startJob struct {
	lines   iter.Seq2[*ingest.Line, error]
	skip    int  // lines that an earlier job found too poor
	count   int  // lines to look at, those included
	final   bool // no more lines are coming
	info    ingest.Sensor
	profile *Profile
}

type firstModel struct {
	plan      *calib.Plan
	processor *online.Processor
	warnings  []string
}

func (j startJob) run(context.Context) (*firstModel, error) {
	if j.profile.Library == nil {
		return nil, errors.New("there is no spectral library; give one with --library")
	}
	lines, err := j.sample()
	if err != nil {
		return nil, err
	}
	plan, warnings, err := calib.NewPlan(j.info, lines, j.profile.Library, j.profile.Calibration)
	if err != nil {
		return nil, err
	}
	pixels := plan.Pixels(lines)
	if pixels == nil {
		return nil, errTooFewPixels
	}
	if rows, _ := pixels.Dims(); rows < pixelsToStart(lines[0].Shape, j.profile)/2 && !j.final && j.skip < 16*linesToStart(lines[0].Shape, j.profile) {
		return nil, errTooFewPixels
	}
	endmembers, err := plan.Match(j.profile.Library)
	if err != nil {
		return nil, err
	}
	processor, err := online.New(plan, online.Model{Version: 1, Endmembers: endmembers, Noise: calib.EstimateNoise(pixels), Settings: j.profile.Online})
	return &firstModel{plan, processor, warnings}, err
}

// sample returns the job's lines that are not blank, or the latest of them if
// they are too many for memory.
func (j startJob) sample() (lines []*ingest.Line, err error) {
	read := 0
	for line, err := range j.lines {
		if err != nil {
			return nil, err
		}
		if !blank(line) {
			lines = append(lines, line)
		}
		if len(lines) > 1 && len(lines)*line.Bytes() > maxSampleBytes {
			lines[0], lines = nil, lines[1:]
		}
		if read++; read == j.count {
			break
		}
	}
	if len(lines) == 0 {
		return nil, errTooFewPixels
	}
	return lines, nil
}

// blank reports a line whose samples are all the same, as behind a shutter or
// in the margin of a rectified image.
func blank(line *ingest.Line) bool {
	size := line.Type.Size()
	return bytes.Equal(line.Data[size:], line.Data[:len(line.Data)-size])
}
