package anomaly

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/stage"
)

const testBands, testSamples, testLines = 40, 200, 200

// field returns lines of two materials in smooth patches, crossed by a road, with noise.
func field() [][][]float32 {
	random := rand.New(rand.NewPCG(1, 2))
	lines := make([][][]float32, testLines)
	for y := range lines {
		for x := range testSamples {
			share := 0.5 + 0.5*math.Sin(float64(x)/17)*math.Cos(float64(y)/23)
			pixel := make([]float32, testBands)
			for band := range pixel {
				at := float64(band) / testBands
				value := share*(0.1+0.4*at) + (1-share)*(0.3+0.2*math.Sin(7*at))
				if x >= 150 && x < 156 {
					value = 0.15
				}
				pixel[band] = float32(value + 0.004*random.NormFloat64())
			}
			lines[y] = append(lines[y], pixel)
		}
	}
	return lines
}

func plant(lines [][][]float32, y, x, size int) {
	for _, line := range lines[y : y+size] {
		for _, pixel := range line[x : x+size] {
			for band := range pixel {
				pixel[band] += float32(0.15 * math.Cos(float64(band)/2))
			}
		}
	}
}

func learnFrom(lines [][][]float32) *Background {
	return Learn((&stage.Sample{Pixels: slices.Concat(lines...)}).Thin(4093))
}

func featuresOf(b *Background, line [][]float32) *stage.Features {
	values := (&stage.Sample{Pixels: line}).Run(b.Stage().NewKernel(), len(outputs))
	return &stage.Features{Names: outputs, Values: slices.Concat(values...)}
}

// scoresOf scores lines, each against the background that a function gives for it.
func scoresOf(lines [][][]float32, background func(line int) *Background) (scores [][]float32) {
	scorer := NewScorer(testSamples)
	for y, line := range lines {
		scorer.Use(background(y))
		scores = append(scores, make([]float32, testSamples))
		scorer.Score(featuresOf(background(y), line), scores[y])
	}
	return scores
}

func TestObjectsOfAllSizesStandOutAndARoadDoesNot(t *testing.T) {
	for _, size := range []int{1, 3, 10, 30} {
		const y, x = 90, 60
		lines := field()
		plant(lines, y, x, size)
		b := learnFrom(lines)
		var inside, outside float32
		for line, scores := range scoresOf(lines, func(int) *Background { return b }) {
			for sample, score := range scores {
				if line >= y && line <= y+size && sample >= x-1 && sample <= x+size {
					inside = max(inside, score)
				} else if line > 12 { // before that, the road is itself new
					outside = max(outside, score)
				}
			}
		}
		if inside < 3.75 || outside > 3 {
			t.Errorf("an object of %d pixels across scores %.1f, and the ground %.1f", size, inside, outside)
		}
	}
}

func TestANewBackgroundLeavesNoSeam(t *testing.T) {
	lines := field()
	first, second := learnFrom(lines[:100]), learnFrom(lines[60:])
	steady := scoresOf(lines, func(int) *Background { return second })
	changed := scoresOf(lines, func(line int) *Background { return map[bool]*Background{true: first, false: second}[line < 100] })
	var seam float64
	for sample, score := range changed[101] {
		seam += math.Abs(float64(score-steady[101][sample])) / testSamples
	}
	if seam > 0.15 {
		t.Errorf("scores differ by %.2f on the line after the change", seam)
	}
}

func TestOneHotSampleDoesNotMoveTheBackground(t *testing.T) {
	lines := field()
	clean := learnFrom(lines)
	lines[0][0][7] = 65000
	if hot := learnFrom(lines); math.Abs(hot.Variances[0]/clean.Variances[0]-1) > 0.03 {
		t.Errorf("the largest variance is %g, and %g without the hot sample", hot.Variances[0], clean.Variances[0])
	}
}

func TestAMaskedPixelIsNaNAndSpoilsNoOther(t *testing.T) {
	lines := field()
	b, scorer, scores := learnFrom(lines), NewScorer(testSamples), make([]float32, testSamples)
	for y, line := range lines[:50] {
		features := featuresOf(b, line)
		for plane := range outputs {
			features.Values[plane*testSamples+y] = nan
		}
		scorer.Score(features, scores)
		for sample, score := range scores {
			if math.IsNaN(float64(score)) != (sample == y) {
				t.Fatalf("line %d, sample %d scores %g", y, sample, score)
			}
		}
	}
}

func TestAScorerCarriesOnExactlyFromItsRecords(t *testing.T) {
	const stop = 45
	lines := field()[:2*stop]
	b := learnFrom(lines)
	want := scoresOf(lines, func(int) *Background { return b })
	for _, linesPerSave := range []int{1, 5, stop} {
		scorer, scores, records := NewScorer(testSamples), make([]float32, testSamples), map[string][]byte{}
		for y, line := range lines {
			if y > 0 && y%linesPerSave == 0 {
				scorer.Save(func(key string, value []byte) { records[key] = value })
			}
			if y == stop {
				scorer = NewScorer(testSamples)
				if err := scorer.Restore(records); err != nil {
					t.Fatal(err)
				}
			}
			if scorer.Score(featuresOf(b, line), scores); !slices.Equal(scores, want[y]) {
				t.Fatalf("saved every %d lines, line %d scores otherwise", linesPerSave, y)
			}
		}
	}
}

func BenchmarkScore(b *testing.B) {
	lines := field()
	features, scorer, scores := featuresOf(learnFrom(lines), lines[0]), NewScorer(testSamples), make([]float32, testSamples)
	for _, set := range simd.Supported() {
		b.Run(string(set), func(b *testing.B) {
			defer simd.Use(set)()
			for b.Loop() {
				scorer.Score(features, scores)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*testSamples), "ns/pixel")
		})
	}
}
