package pipeline

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"iter"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/ingest"
	"github.com/swath/swath/models"
	"github.com/swath/swath/online"
)

const (
	// noisePixels is how many pixels the noise is estimated from, unless there are very many bands.
	noisePixels = 4096

	// maxSampleBytes and maxSamplePixels bound what a start keeps in memory.
	maxSampleBytes  = 32 << 20
	maxSamplePixels = 20000
)

var errTooFewPixels = errors.New("too many pixels are masked: zero, saturated, NaN or the ignore value; check the lens cap and the sensor's ignore and saturation values")

// curable reports whether other ground might let a start succeed.
func curable(err error) bool {
	return errors.Is(err, errTooFewPixels) || errors.Is(err, models.ErrUnsupported)
}

func pixelsForNoise(shape ingest.Shape) int { return max(noisePixels, 4*shape.Bands) }

func linesToStart(shape ingest.Shape, profile *Profile) int {
	lines := (pixelsForNoise(shape) + shape.Samples - 1) / shape.Samples
	if profile.Library == nil {
		return max(lines, profile.ColdStart.Lines)
	}
	return lines
}

// A startJob makes a flight's first model from its held lines. It shares
// nothing with the pipeline's goroutine.
type startJob struct {
	lines   iter.Seq2[*ingest.Line, error]
	count   int  // how many of them to look at
	makeDo  bool // a few usable pixels are better than waiting longer
	shape   ingest.Shape
	info    ingest.Sensor
	profile *Profile
}

type firstModel struct {
	plan      *calib.Plan
	processor *online.Processor
	warnings  []string
}

func (j startJob) run(ctx context.Context) (*firstModel, error) {
	lines, err := j.sample()
	if err != nil {
		return nil, err
	}
	plan, warnings, err := calib.NewPlan(j.info, lines, j.profile.Library, j.profile.Calibration)
	if err != nil {
		return nil, err
	}
	pixels := samplePixels(plan, lines)
	if pixels == nil || !j.makeDo && pixels.RawMatrix().Rows < min(pixelsForNoise(j.shape), len(lines)*j.shape.Samples)/2 {
		return nil, errTooFewPixels
	}
	model := online.Model{Version: 1, Origin: online.OriginLibrary, Noise: calib.EstimateNoise(pixels), Settings: j.profile.Online}
	if j.profile.Library != nil {
		model.Endmembers, err = plan.Match(j.profile.Library)
	} else {
		model.Origin = online.OriginColdStart
		model.Endmembers, err = j.coldStart(ctx, plan, pixels)
	}
	if err != nil {
		return nil, err
	}
	processor, err := online.Learn(plan, model, pixels)
	return &firstModel{plan, processor, warnings}, err
}

func (j startJob) coldStart(ctx context.Context, plan *calib.Plan, pixels *mat.Dense) (*calib.Library, error) {
	fit, err := models.Fit(ctx, pixels, models.Options{Model: "auto", Endmembers: j.profile.ColdStart.Endmembers, Seed: j.profile.Online.Seed})
	if err != nil {
		return nil, fmt.Errorf("no --library, and no endmembers could be found: %w", err)
	}
	names := make([]string, len(fit.Spectra))
	for i := range names {
		names[i] = fmt.Sprintf("endmember_%d", i+1)
	}
	return plan.Label(names, fit.Spectra), nil
}

// sample returns the job's lines that are not blank, thinned evenly if they are too many for memory.
func (j startJob) sample() (lines []*ingest.Line, err error) {
	stride, read := (j.count*j.shape.Bytes()+maxSampleBytes-1)/maxSampleBytes, 0
	for line, err := range j.lines {
		if err != nil {
			return nil, err
		}
		if read%stride == 0 && !blank(line) {
			lines = append(lines, line)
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

// samplePixels calibrates the lines' usable pixels, thinned evenly if they are too many. It returns nil for none.
func samplePixels(plan *calib.Plan, lines []*ingest.Line) *mat.Dense {
	offered := len(lines) * lines[0].Samples
	stride := (offered + maxSamplePixels - 1) / maxSamplePixels
	if stride == 1 {
		return plan.Pixels(lines)
	}
	values := make([]float64, 0, (offered/stride+len(lines))*plan.Bands())
	for i := range lines {
		if pixels := plan.Pixels(lines[i : i+1]); pixels != nil {
			for row := i % stride; row < pixels.RawMatrix().Rows; row += stride {
				values = append(values, pixels.RawRowView(row)...)
			}
		}
	}
	if len(values) == 0 {
		return nil
	}
	return mat.NewDense(len(values)/plan.Bands(), plan.Bands(), values)
}
