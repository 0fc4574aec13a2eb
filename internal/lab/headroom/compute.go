package headroom

import (
	"context"
	"errors"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/analysis/chain"
	"github.com/swath/swath/internal/lab/simulate"
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/numeric/stats"
	"github.com/swath/swath/internal/pixel/load"
	"github.com/swath/swath/internal/pixel/nonlinear"
	"github.com/swath/swath/internal/pixel/stage"
	"github.com/swath/swath/internal/store/db"
)

// A stopwatch gathers one time for each line. Their median passes over the
// lines during which another program had the core.
type stopwatch struct{ laps []float64 }

func (s *stopwatch) next() { s.laps = append(s.laps, 0) }

func (s *stopwatch) time(work func()) {
	began := time.Now()
	work()
	s.laps[len(s.laps)-1] += time.Since(began).Seconds()
}

func (s *stopwatch) median() float64 { return stats.Median(s.laps) }

// compute times the stages between the broker and the store. Unmixing is what
// the processor takes beyond its other three stages, so it suits any method.
func (s *setup) compute(ctx context.Context, duration time.Duration) (compute, error) {
	model, rules := s.processor.Model(), s.Profile.Alerts
	endmembers := mat.NewDense(s.plan.Bands(), len(model.Endmembers.Spectra), nil)
	for column, spectrum := range model.Endmembers.Spectra {
		endmembers.SetCol(column, spectrum)
	}
	detector, err := nonlinear.New(endmembers)
	if err != nil {
		return compute{}, err
	}
	testing := detector.NewWorker()
	var kernels []func(tile []simd.Row)
	for _, followed := range s.flight.Stages() {
		kernel, outputs := stage.KernelOn(followed, testing.Tile()), simd.NewRows(len(followed.Outputs()))
		kernels = append(kernels, func(tile []simd.Row) { kernel(tile, outputs) })
	}
	var (
		loader       = load.New((*load.Plan)(s.plan))
		tile, planes = simd.NewRows(s.plan.Bands()), simd.NewRows(2)
		learner      = chain.NewLearner(s.plan, model)
		frame        []byte

		decode, calibrate, test, score, whole, shared, alerts, sample stopwatch
	)
	for n, began := 0, time.Now(); ctx.Err() == nil && err == nil && (n < 3 || time.Since(began) < duration); n++ {
		for _, watch := range []*stopwatch{&decode, &calibrate, &test, &score, &whole, &shared, &alerts, &sample} {
			watch.next()
		}
		i := n % len(s.lines)
		line, result := s.lines[i], *s.results[i]
		if frame, err = ingest.AppendFrame(frame[:0], line); err != nil {
			break
		}
		decode.time(func() { _, _, err = ingest.DecodeFrame(frame); db.Digest(line) })
		whole.time(func() { s.processor.Process(s.lines[i:i+1], 1) })
		shared.time(func() { s.processor.Process(s.lines[i:i+1], s.Workers) })
		for first := 0; first < line.Samples; first += simd.Width {
			calibrate.time(func() { loader.Load(tile, 0, line, first, min(simd.Width, line.Samples-first)) })
			test.time(func() { testing.Test(tile, &planes[0], &planes[1]) })
			for _, kernel := range kernels {
				score.time(func() { kernel(tile) })
			}
		}
		numbered := *line
		numbered.Number, result.Line = n, n
		alerts.time(func() { s.flight.Finish(&numbered, &result, rules) })
		if len(s.Profile.Refit.Models) > 0 {
			sample.time(func() { learner.Offer(&numbered, &result) })
		}
	}
	if err = errors.Join(err, ctx.Err()); err != nil {
		return compute{}, err
	}
	c := compute{
		decode: decode.median(), calibrate: calibrate.median(), detect: test.median(), novelty: score.median(),
		alerts: alerts.median(), sample: sample.median(), shared: shared.median(),
	}
	c.unmix = max(whole.median()-c.calibrate-c.detect-c.novelty, 0)
	return c, nil
}

// libraryError is how wrong the spectra are that the refit starts from.
const libraryError = 0.12

// refit times one refit, and stops it at a limit.
func (s *setup) refit(ctx context.Context, limit time.Duration) *Refit {
	bent := *s.processor.Model()
	bent.Endmembers = simulate.Bend(bent.Endmembers, libraryError, bent.Settings.Seed)
	learner := chain.NewLearner(s.plan, &bent)
	for n, line := range s.lines {
		numbered := *line
		numbered.Number = n
		learner.Offer(&numbered, s.results[n])
	}
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	began := time.Now()
	learner.Refit(&bent, s.Profile.Refit, 2, 0).Run(ctx)
	return &Refit{Seconds: time.Since(began).Seconds(), Finished: ctx.Err() == nil, DueSeconds: float64(s.Profile.Refit.Every) / s.Rate}
}
