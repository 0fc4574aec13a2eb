package firstmodel

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/calib"
	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/analysis/background"
	"github.com/swath/swath/internal/analysis/health"
	"github.com/swath/swath/internal/analysis/profile"
	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/models"
	"github.com/swath/swath/online"
)

// maxSamplePixels bounds the calibrated pixels that a job keeps in memory.
const maxSamplePixels = 20000

// FoundPrefix and a number name an endmember that a flight has found for itself.
const FoundPrefix = "endmember_"

// Curable reports whether other ground might let a failed job succeed.
func Curable(err error) bool {
	return errors.Is(err, ErrMasked) || errors.Is(err, models.ErrUnsupported)
}

// A Job is one attempt at a first model. It changes nothing that it is given, and so may run on any goroutine.
type Job struct {
	Attempt Attempt
	Lines   iter.Seq2[*ingest.Line, error] // from Attempt.First on
	Info    ingest.Sensor
	Profile *profile.Profile

	// Threshold is the detector's. Zero derives it, which is the slowest step.
	Threshold float64
}

// Each yields lines that are in memory, for Job.Lines.
func Each(lines []*ingest.Line) iter.Seq2[*ingest.Line, error] {
	return func(yield func(*ingest.Line, error) bool) {
		for _, line := range lines {
			if !yield(line, nil) {
				return
			}
		}
	}
}

// A Sample is the calibrated ground that a first model is made from.
type Sample struct {
	Lines    []*ingest.Line
	Spans    int // how many of the flight's first lines it stands for
	Blank    int // lines passed over
	Unfit    health.Findings
	Plan     *calib.Plan
	Pixels   *mat.Dense // usable and calibrated, one per row
	Usable   int        // pixels, of which Pixels may hold only some
	Warnings []string
	Advice   string // one line on a better method, or empty

	Seed *background.Seed // for the flight's one chain; Job.Model sets it
}

// Run calibrates the lines and makes the model.
func (j Job) Run(ctx context.Context) (*Sample, *online.Processor, error) {
	sample, err := j.Calibrate()
	if err != nil {
		return nil, nil, err
	}
	processor, err := j.Model(ctx, sample)
	return sample, processor, err
}

// Calibrate is the first half of Run. It returns ErrMasked if too few pixels are usable.
func (j Job) Calibrate() (_ *Sample, err error) {
	defer catch(&err)
	s := &Sample{Spans: j.Attempt.End}
	if s.Lines, s.Blank, err = j.Attempt.sample(j.Lines); err != nil {
		return nil, err
	}
	if err := j.plan(s); err != nil {
		return nil, err
	}
	if err := j.dropUnfit(s); err != nil {
		return nil, err
	}
	s.Pixels, s.Usable = samplePixels(s.Plan, s.Lines)
	if s.Pixels == nil || !j.Attempt.enough(s.Pixels.RawMatrix().Rows, len(s.Lines)) {
		return nil, ErrMasked
	}
	return s, nil
}

func (j Job) plan(s *Sample) (err error) {
	s.Plan, s.Warnings, err = calib.NewPlan(j.Info, s.Lines, j.Profile.Library, j.Profile.Calibration)
	return err
}

// dropUnfit leaves out saturated and capped lines, and plans again without them.
// A whole flight of them is kept, so that it still gets results.
func (j Job) dropUnfit(s *Sample) error {
	judge := health.NewJudge(s.Plan)
	fit := slices.DeleteFunc(slices.Clone(s.Lines), func(line *ingest.Line) bool {
		verdict := judge.Line(line, true)
		s.Unfit = s.Unfit.With(verdict, line.Number)
		return verdict != health.Fit
	})
	switch {
	case len(fit) == len(s.Lines), len(fit) == 0 && j.Attempt.all:
		return nil
	case len(fit) == 0, !j.Attempt.final && 2*len(fit) < j.Attempt.usual() && 2*len(fit) < len(s.Lines):
		return fmt.Errorf("%w; here %s", ErrMasked, s.Unfit[0].Code.Message())
	}
	s.Blank += len(s.Lines) - len(fit)
	s.Lines = fit
	return j.plan(s)
}

// Model is the second half of Run.
func (j Job) Model(ctx context.Context, s *Sample) (_ *online.Processor, err error) {
	defer catch(&err)
	model := online.Model{
		Version: 1, Origin: online.OriginLibrary, Noise: calib.EstimateNoise(s.Pixels), Threshold: j.Threshold,
		Settings: j.Profile.Online, Layout: planes.Current(j.Profile.Online.Method),
	}
	if j.Profile.Library != nil {
		model.Endmembers, err = s.Plan.Match(j.Profile.Library)
	} else {
		model.Origin = online.OriginColdStart
		model.Endmembers, err = j.coldStart(ctx, s)
	}
	if err != nil {
		return nil, err
	}
	doubts, err := checkReflectance(&model, s.Pixels)
	if err != nil {
		return nil, err
	}
	s.Warnings = append(s.Warnings, doubts...)
	model, warnings, err := WithTargets(model, s.Plan, j.Profile.Targets)
	if err != nil {
		return nil, err
	}
	s.Warnings = append(s.Warnings, warnings...)
	represented := model.Represented()
	var group sync.WaitGroup
	defer group.Wait()
	group.Go(func() { s.Seed = background.NewSeed(s.Pixels, represented) })
	processor, err := online.Learn(s.Plan, *represented, s.Pixels)
	if err == nil && j.Profile.NoMethodGiven {
		s.Advice = recommendAuto(processor.Model(), s.Pixels)
	}
	return processor, err
}

// catch turns gonum's panic on a degenerate matrix into an error. The lines are on
// disk, so the daemon would otherwise crash at every start, for all its sensors.
func catch(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("no model can be made of these lines (%v); check the camera and the calibration", cause)
	}
}

func (j Job) coldStart(ctx context.Context, s *Sample) (*calib.Library, error) {
	fit, err := models.Fit(ctx, s.Pixels, models.Options{Model: "auto", Endmembers: j.Profile.ColdStart.Endmembers, Seed: j.Profile.Online.Seed})
	if err != nil {
		return nil, fmt.Errorf("no --library, and no endmembers could be found: %w", err)
	}
	names := make([]string, len(fit.Spectra))
	for i := range names {
		names[i] = FoundPrefix + strconv.Itoa(i+1)
	}
	return s.Plan.Label(names, fit.Spectra), nil
}

// samplePixels calibrates and counts the lines' usable pixels, and thins them
// evenly if they are too many. It returns nil for none.
func samplePixels(plan *calib.Plan, lines []*ingest.Line) (sampled *mat.Dense, usable int) {
	offered := len(lines) * lines[0].Samples
	stride := (offered + maxSamplePixels - 1) / maxSamplePixels
	if stride == 1 {
		if sampled = plan.Pixels(lines); sampled == nil {
			return nil, 0
		}
		return sampled, sampled.RawMatrix().Rows
	}
	values := make([]float64, 0, (offered/stride+len(lines))*plan.Bands())
	for i := range lines {
		if pixels := plan.Pixels(lines[i : i+1]); pixels != nil {
			usable += pixels.RawMatrix().Rows
			for row := i % stride; row < pixels.RawMatrix().Rows; row += stride {
				values = append(values, pixels.RawRowView(row)...)
			}
		}
	}
	if len(values) == 0 {
		return nil, 0
	}
	return mat.NewDense(len(values)/plan.Bands(), plan.Bands(), values), usable
}
