package replay

import (
	"bytes"
	"fmt"
	"log/slog"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/swath/swath/ingest/envi"
	"github.com/swath/swath/internal/base/floatbytes"
	"github.com/swath/swath/internal/base/spare"
	"github.com/swath/swath/internal/config"
	"github.com/swath/swath/internal/dataset/recording"
)

const samples, bands, lines = 300, 32, 400

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newJob writes a flight over mixtures of two materials, and their library.
func newJob(t *testing.T, workers int) Job {
	dir := t.TempDir()
	spectra := func(band int) (soil, grass float64) {
		return 0.1 + 0.01*float64(band), 0.3 + 0.2*math.Sin(float64(band)/4)
	}
	library := "band,soil,grass\n"
	for band := range bands {
		soil, grass := spectra(band)
		library += fmt.Sprintf("%d,%g,%g\n", band+1, soil, grass)
	}
	settings := config.Defaults()
	processing := settings.For("replay")
	processing.Library = config.List{filepath.Join(dir, "library.csv")}
	check(t, os.WriteFile(processing.Library[0], []byte(library), 0o600))
	writer, err := envi.Create(filepath.Join(dir, "cube.hdr"), envi.Header{Samples: samples, Bands: bands})
	check(t, err)
	random, line := rand.New(rand.NewPCG(1, 2)), make([]float32, samples*bands)
	for range lines {
		for sample := range samples {
			share := random.Float64()
			for band := range bands {
				soil, grass := spectra(band)
				line[band*samples+sample] = float32(share*soil + (1-share)*grass + 0.003*random.NormFloat64())
			}
		}
		check(t, writer.WriteLine(floatbytes.View(line)))
	}
	check(t, writer.Close())
	job := Job{Sensor: "replay", Flight: "f", Workers: workers, Dir: filepath.Join(dir, "out"), Log: slog.New(slog.DiscardHandler)}
	job.Profile, err = processing.Profile(job.Log)
	check(t, err)
	job.Profile.Refit.Models = nil
	job.Recording, err = recording.Open(filepath.Join(dir, "cube.hdr"))
	check(t, err)
	t.Cleanup(func() { check(t, job.Recording.Close()) })
	return job
}

// The cut lies behind the reader, so that an early one meets the first model and a late one the workers.
func TestACubeThatShrinksFailsTheReplay(t *testing.T) {
	for _, workers := range []int{1, 4} {
		for _, at := range []int{5, lines - 50, lines} {
			job, read := newJob(t, workers), 0
			job.Progress = func() {
				if read++; read == at {
					if err := os.Truncate(job.Recording.DataPath, int64(at-5)*samples*bands*4*9/10); err != nil {
						t.Error(err)
					}
				}
			}
			if _, err := job.Run(t.Context()); err == nil || !strings.Contains(err.Error(), "cube.bil shrank") {
				t.Errorf("with %d workers, a cube cut at line %d gives %v", workers, at, err)
			}
			if left, _ := os.ReadDir(job.Dir); len(left) > 0 {
				t.Errorf("the failed replay left %v", left)
			}
		}
	}
}

func TestResultsDependOnNeitherMappingNorSpareBuffers(t *testing.T) {
	job := newJob(t, 2)
	outputs := func() (all []byte) {
		_, err := job.Run(t.Context())
		check(t, err)
		for _, name := range []string{"abundances.bil", "diagnostics.bil", "colour.png", "alerts.jsonl"} {
			content, err := os.ReadFile(filepath.Join(job.Dir, name))
			check(t, err)
			all = append(all, content...)
		}
		return all
	}
	if job.Recording.Map == nil {
		t.Fatal("a plain BIL file is not offered for mapping")
	}
	viewed := outputs()
	job.Recording.Map = nil
	job.Progress = func() {
		spare.Values.Put(slices.Repeat([]float32{7}, 20*samples))
		spare.Colour.Put(slices.Repeat([]byte{7}, 3*samples))
	}
	if !bytes.Equal(viewed, outputs()) {
		t.Error("the outputs differ")
	}
}
