package variation

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"sort"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/swath/swath/internal/numeric/mixing"
	"github.com/swath/swath/internal/numeric/simd"
	"github.com/swath/swath/internal/pixel/stage"
	"github.com/swath/swath/internal/testkit/testenv"
	"github.com/swath/swath/internal/testkit/unmixtest"
)

func bilinear(gamma float64) unmixtest.Model {
	return func(dst []float64, spectra [][]float64, a []float64) { mixing.Bilinear(dst, spectra, a, gamma) }
}

func power(dst []float64, spectra [][]float64, a []float64) { mixing.Power(dst, spectra, a, 0.7) }

// intimate is Hapke's model with both cosines 1: albedos 1 - g² mix linearly, and r = (1 - g²) / (1 + 2g)².
func intimate(dst []float64, spectra [][]float64, a []float64) {
	for band := range dst {
		albedo := 0.0
		for i, spectrum := range spectra {
			r := min(max(spectrum[band], 0), 1)
			g := (math.Sqrt(1+3*r) - 2*r) / (1 + 4*r)
			albedo += a[i] * (1 - g*g)
		}
		dst[band] = albedo / math.Pow(1+2*math.Sqrt(1-albedo), 2)
	}
}

// A ground has examples of each material, to be mixed with white noise.
type ground struct {
	examples [][][]float64
	sigma    float64
	rng      *rand.Rand
}

// mix draws pixels, under the models in turn, with no fraction above a limit.
func (g ground) mix(count int, limit float64, models ...unmixtest.Model) (pixels [][]float64) {
	spectra, a := make([][]float64, len(g.examples)), make([]float64, len(g.examples))
	for n := range count {
		for i, examples := range g.examples {
			spectra[i] = examples[g.rng.IntN(len(examples))]
		}
		mixing.CappedSimplex(a, limit, g.rng)
		pixel := make([]float64, len(spectra[0]))
		models[n%len(models)](pixel, spectra, a)
		mixing.AddNoise(pixel, g.sigma, g.rng)
		pixels = append(pixels, pixel)
	}
	return pixels
}

// pure draws so many pixels of each material.
func (g ground) pure(count int) (pixels [][]float64) {
	for i := range g.examples {
		pixels = append(pixels, ground{g.examples[i : i+1], g.sigma, g.rng}.mix(count, 1, mixing.Linear)...)
	}
	return pixels
}

func (g ground) learn(pixels [][]float64, materials Materials, previous *Variation) *Variation {
	return Learn(sampleOf(pixels), materials, slices.Repeat([]float64{g.sigma}, len(pixels[0])), previous)
}

// synthetic returns smooth materials. Each strays from its spectrum by a share of three other smooth spectra.
func synthetic(bands, count int, share, sigma float64) (ground, Materials) {
	g := ground{examples: make([][][]float64, count), sigma: sigma, rng: mixing.NewRand(1)}
	spectra := unmixtest.Spectra(g.rng, bands, count, false)
	for i, spectrum := range spectra {
		changes := unmixtest.Spectra(g.rng, bands, 3, false)
		for range 2000 {
			example := slices.Clone(spectrum)
			for _, change := range changes {
				floats.AddScaled(example, share*g.rng.NormFloat64(), change)
			}
			g.examples[i] = append(g.examples[i], example)
		}
	}
	return g, distinct(spectra)
}

func distinct(spectra [][]float64) Materials {
	materials := Materials{Spectra: spectra}
	for i := range spectra {
		materials.ClassOf = append(materials.ClassOf, i)
	}
	return materials
}

func sampleOf(pixels [][]float64) *stage.Sample {
	sample := &stage.Sample{}
	for _, pixel := range pixels {
		rounded := make([]float32, len(pixel))
		for band, value := range pixel {
			rounded[band] = float32(value)
		}
		sample.Pixels = append(sample.Pixels, rounded)
	}
	return sample
}

func kernelOf(tb testing.TB, v *Variation, bands int) stage.Kernel {
	tb.Helper()
	if v == nil {
		tb.Fatal("nothing was learnt")
	}
	scorer, err := New(v, bands)
	if err != nil {
		tb.Fatal(err)
	}
	return scorer.NewKernel()
}

// scores are sorted.
type scores []float32

func score(t *testing.T, v *Variation, pixels [][]float64) scores {
	t.Helper()
	return slices.Sorted(slices.Values(sampleOf(pixels).Run(kernelOf(t, v, len(pixels[0])), 1)[0]))
}

func (s scores) above(level float32) float64 {
	return 1 - float64(sort.Search(len(s), func(i int) bool { return s[i] > level }))/float64(len(s))
}

func auc(linear, nonlinear scores) (area float64) {
	for _, level := range linear {
		area += nonlinear.above(level) / float64(len(linear))
	}
	return area
}

// readValues reads a file of little-endian values of 2 or 4 bytes.
func readValues[T uint16 | float32](t *testing.T, name string, count int) []T {
	file, err := os.Open(testenv.Data(t, name))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	values := make([]T, count)
	if err := binary.Read(file, binary.LittleEndian, values); err != nil {
		t.Fatal(err)
	}
	return values
}

// samson has no library in the scene's units, so it takes the means of its pure pixels.
func samson(t *testing.T) unmixtest.Scene {
	const pixels, bands, materials, scale = 95 * 95, 156, 3, 1402
	var scene unmixtest.Scene
	for counts := range slices.Chunk(readValues[uint16](t, "samson/samson.bip", pixels*bands), bands) {
		pixel := make([]float64, bands)
		for band, count := range counts {
			pixel[band] = float64(count) / scale
		}
		scene.Pixels = append(scene.Pixels, pixel)
	}
	for fractions := range slices.Chunk(readValues[float32](t, "samson/reference-abundances.bsq", pixels*materials), pixels) {
		sum, count := make([]float64, bands), 0.0
		for n, fraction := range fractions {
			if fraction > pureFraction {
				floats.Add(sum, scene.Pixels[n])
				count++
			}
		}
		scene.Spectra = append(scene.Spectra, floats.ScaleTo(sum, 1/count, sum))
	}
	return scene
}

// The test learns from every other strip of five lines, and mixes the pure pixels of the rest.
func TestMixturesOfRealPixels(t *testing.T) {
	for _, c := range []struct {
		name    string
		scene   func(*testing.T) unmixtest.Scene
		samples int
		gamma3  float64
	}{{"jasper", func(t *testing.T) unmixtest.Scene { return unmixtest.Jasper(t) }, 100, 0.95}, {"samson", samson, 95, 0.93}} {
		t.Run(c.name, func(t *testing.T) {
			scene := c.scene(t)
			size, count := len(scene.Pixels), len(scene.Spectra)
			fractions := readValues[float32](t, c.name+"/reference-abundances.bsq", size*count)
			unseen := ground{examples: make([][][]float64, count), rng: mixing.NewRand(1)}
			var seen [][]float64
			for n, pixel := range scene.Pixels {
				if n/c.samples/5%2 == 0 {
					seen = append(seen, pixel)
					continue
				}
				for i := range count {
					if fractions[i*size+n] > pureFraction {
						unseen.examples[i] = append(unseen.examples[i], pixel)
					}
				}
			}
			v := ground{sigma: 0.002}.learn(seen, distinct(scene.Spectra), nil)
			linear := score(t, v, unseen.mix(2000, 1, mixing.Linear))
			t.Logf("above 1: %.4f of linear mixtures, %.4f of the scene", linear.above(1), score(t, v, scene.Pixels).above(1))
			if linear.above(1) > 0.02 {
				t.Error("too many linear mixtures score above 1")
			}
			for _, m := range []struct {
				name  string
				model unmixtest.Model
				least float64
			}{{"gamma 1", bilinear(1), 0.75}, {"gamma 3", bilinear(3), c.gamma3}, {"intimate", intimate, 0.97}, {"power", power, 0.99}} {
				nonlinear := score(t, v, unseen.mix(2000, 1, m.model))
				t.Logf("%s: AUC %.3f, %.3f above 1", m.name, auc(linear, nonlinear), nonlinear.above(1))
				if auc(linear, nonlinear) < m.least {
					t.Errorf("%s: the AUC is below %v", m.name, m.least)
				}
			}
		})
	}
}

func TestLinearPixelsStayBelowOneAndNonlinearOnesPassIt(t *testing.T) {
	ample := func(g ground) [][]float64 { return append(g.pure(400), g.mix(1000, 1, mixing.Linear, bilinear(10))...) }
	for name, c := range map[string]struct {
		bands, materials int
		share, sigma     float64
		sample           func(ground) [][]float64
	}{
		"varied materials":  {100, 4, 0.03, 0.002, ample},
		"noise alone":       {100, 4, 0, 0.002, ample},
		"no noise":          {100, 4, 0, 0, ample},
		"two materials":     {60, 2, 0, 0.002, func(g ground) [][]float64 { return g.mix(2000, 1, mixing.Linear) }},
		"more bands":        {300, 3, 0, 0.002, func(g ground) [][]float64 { return g.pure(40) }},
		"one pixel":         {100, 3, 0, 0.002, func(g ground) [][]float64 { return g.pure(1)[:1] }},
		"an absent class":   {100, 4, 0, 0.002, func(g ground) [][]float64 { return g.pure(300)[:900] }},
		"no pure pixels":    {100, 4, 0.03, 0.002, func(g ground) [][]float64 { return g.mix(4000, 0.7, mixing.Linear) }},
		"half is nonlinear": {100, 4, 0, 0.002, func(g ground) [][]float64 { return g.mix(4000, 0.7, mixing.Linear, bilinear(10)) }},
		"a hot sample": {100, 4, 0.03, 0.002, func(g ground) [][]float64 {
			pixels := ample(g)
			pixels[3][7], pixels[500][9] = 6, 1e30
			return pixels
		}},
	} {
		t.Run(name, func(t *testing.T) {
			g, materials := synthetic(c.bands, c.materials, c.share, c.sigma)
			v := g.learn(c.sample(g), materials, nil)
			linear := score(t, v, g.mix(2000, 1, mixing.Linear)).above(1)
			nonlinear := score(t, v, g.mix(500, 0.7, bilinear(10))).above(1)
			if t.Logf("%s: %.4f of linear pixels and %.3f of nonlinear ones", name, linear, nonlinear); linear > 0.05 || nonlinear < 0.9 {
				t.Fail()
			}
		})
	}
}

func TestOneEndmemberAndFewBands(t *testing.T) {
	for _, shape := range [][2]int{{50, 1}, {3, 1}, {5, 3}} {
		g, materials := synthetic(shape[0], shape[1], 0.03, 0.002)
		v := g.learn(g.pure(1000), materials, nil)
		if passed := score(t, v, g.pure(1000)).above(1); passed == 0 || passed > 0.04 {
			t.Errorf("%d bands and %d endmembers: %v of pure pixels score above 1", shape[0], shape[1], passed)
		}
	}
}

func TestAMixtureWithinAClassIsPure(t *testing.T) {
	g, materials := synthetic(60, 4, 0, 0.002)
	materials.ClassOf = []int{0, 0, 1, 1}
	first := ground{g.examples[:2], g.sigma, g.rng}
	classes, err := classify(sampleOf(first.mix(500, 0.7, mixing.Linear)), materials)
	if err != nil || len(classes) != 2 || len(classes[0].pure.Pixels) != 500 {
		t.Errorf("not all pixels are pure ones of the first of two classes (error: %v)", err)
	}
}

func TestMixedGroundKeepsWhatPureGroundShowedOfItsMaterials(t *testing.T) {
	g, materials := synthetic(60, 3, 0.03, 0.002)
	mixed := g.mix(2000, 0.8, mixing.Linear)
	all := g.learn(g.pure(200), materials, nil)
	if g.learn(mixed, materials, all) != all {
		t.Error("mixed ground replaced pure ground")
	}
	if g.learn(g.pure(200), materials, all) == all {
		t.Error("pure ground did not replace older ground")
	}
	if one := g.learn(g.pure(200)[:200], materials, nil); g.learn(mixed, materials, one) == one {
		t.Error("a start on one material was not forgotten")
	}
}

func TestKernelSetsAgreeAndAbsurdPixelsScoreZero(t *testing.T) {
	g, materials := synthetic(60, 3, 0.03, 0.002)
	v := g.learn(g.pure(200), materials, nil)
	pixels := g.mix(simd.Width, 1, bilinear(3))
	clear(pixels[0])
	pixels[1][5] = 1e38
	tile, out := sampleOf(pixels).Tiles()[0], simd.NewRows(1)
	unmixtest.EachSet(t, func(t *testing.T) {
		kernel := kernelOf(t, v, 60)
		if testing.AllocsPerRun(1, func() { kernel(tile, out) }) > 0 {
			t.Error("the kernel allocates")
		}
		for n, pixel := range pixels {
			var energy float64
			for _, filter := range v.Filters {
				energy += math.Pow(floats.Dot(filter, pixel), 2)
			}
			want := math.Sqrt(energy / brightness(floats.Dot(pixel, pixel), v.Energy))
			if n == 1 {
				want = 0
			}
			if !(math.Abs(float64(out[0][n])-want) < 1e-3) {
				t.Errorf("pixel %d scores %v, want %v", n, out[0][n], want)
			}
		}
	})
}

func BenchmarkJasper(b *testing.B) {
	scene := unmixtest.Jasper(b)
	sample := sampleOf(scene.Pixels).Thin(4096)
	noise := slices.Repeat([]float64{0.002}, sample.Bands())
	learn := func() *Variation { return Learn(sample, distinct(scene.Spectra), noise, nil) }
	kernel, out := kernelOf(b, learn(), sample.Bands()), simd.NewRows(1)
	b.Run("learn", func(b *testing.B) {
		for b.Loop() {
			learn()
		}
	})
	b.Run("score", func(b *testing.B) {
		for b.Loop() {
			kernel(sample.Tiles()[0], out)
		}
		b.ReportMetric(float64(b.N*simd.Width)/b.Elapsed().Seconds(), "pixels/s")
	})
}
