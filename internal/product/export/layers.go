package export

import (
	"iter"
	"math"
	"path/filepath"
	"slices"

	"github.com/swath/swath/internal/base/spare"
	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/internal/product/cog"
	"github.com/swath/swath/internal/product/picture"
	"github.com/swath/swath/internal/store/db"
	"github.com/swath/swath/internal/store/placement"
	"github.com/swath/swath/online"
)

// A layer is a cube that is also a map. In a mosaic, it has the bands of all the flights.
type layer struct {
	name  string
	bands []string
}

type layers []layer

func layersOf(flights []*Job) layers {
	all := layers{{name: "abundances"}, {name: "diagnostics"}, {name: "targets"}}
	for i := range all {
		for _, j := range flights {
			for _, band := range cubeNamed(cubesOf(j.model), all[i].name).bands {
				if !slices.Contains(all[i].bands, band) {
					all[i].bands = append(all[i].bands, band)
				}
			}
		}
	}
	return slices.DeleteFunc(all, func(l layer) bool { return len(l.bands) == 0 })
}

func cubeNamed(cubes []*cube, name string) *cube {
	return cubes[slices.IndexFunc(cubes, func(c *cube) bool { return c.name == name })]
}

// images lists the layers, and then the colour.
func (all layers) images(folder string) (images []cog.Image) {
	for _, l := range all {
		image := cog.Image{Path: filepath.Join(folder, l.name+".tif")}
		for _, band := range l.bands {
			image.Bands = append(image.Bands, cog.Band{Name: band, Rule: l.rule(band)})
		}
		images = append(images, image)
	}
	return append(images, cog.Image{Path: filepath.Join(folder, "colour.tif"), RGB: true, Bands: []cog.Band{{Name: "red"}, {Name: "green"}, {Name: "blue"}}})
}

// rule takes a diagnostic for a score, in which higher means more so, unless it is known to be something else.
func (l layer) rule(band string) cog.Rule {
	switch {
	case l.name == "abundances":
		return cog.Mean
	case l.name == "targets":
		return cog.Highest
	case band == planes.U || band == planes.B || band == planes.Brightness:
		return cog.Mean
	case band == planes.Statistic:
		return cog.Lowest
	case band == planes.Choice:
		return cog.First
	}
	return cog.Highest
}

// mostLent bounds the results that are kept for their memory. It is above the lines of a patch.
const mostLent = 64

// A mapReader is the [ortho.Reader] of a stored flight.
type mapReader struct {
	*placement.Placement
	windows *db.Windows
	classes int
	warn    func(...string)
	bands   []func(*online.Result) []float32 // nil where the result has no such band
	planes  [][]float32
	colour  []float32 // of the results since the last call of Results
	missing []float32
	lent    []*online.Result // by the last call of Results
}

func newMapReader(j *Job, place *placement.Placement, all layers, warn func(...string)) *mapReader {
	r := &mapReader{
		Placement: place, windows: j.Store.Windows(j.Flight.Key), classes: len(j.model.Classes()), warn: warn,
		missing: slices.Repeat([]float32{float32(math.NaN())}, j.Flight.Shape.Samples),
	}
	cubes := cubesOf(j.model)
	zeros := orZero(nil)
	for _, l := range all {
		c := cubeNamed(cubes, l.name)
		for _, name := range l.bands {
			band := slices.Index(c.bands, name)
			r.bands = append(r.bands, func(result *online.Result) []float32 {
				switch {
				case band >= 0:
					return c.plane(result, band)
				case l.name == "diagnostics":
					return nil
				}
				return zeros(result, result.Classes) // another flight's material or target was not looked for
			})
		}
	}
	return r
}

func (r *mapReader) Results(lines, samples [2]int) iter.Seq2[*online.Result, error] {
	return func(yield func(*online.Result, error) bool) {
		for _, result := range r.lent {
			spare.Values.Put(result.Values)
			spare.Colour.Put(result.Colour)
		}
		r.lent = r.lent[:0]
		r.colour = r.colour[:0]
		for result, err := range r.windows.Read(lines, samples) {
			if err == nil && result.Samples > 0 && len(r.lent) < mostLent {
				r.lent = append(r.lent, result)
			}
			if err == nil {
				err = checkResult(result, samples[1]-samples[0], r.classes)
			}
			if !yield(result, err) {
				return
			}
		}
	}
}

func (r *mapReader) Planes(result *online.Result) [][]float32 {
	r.planes = r.planes[:0]
	for _, band := range r.bands {
		plane := band(result)
		if plane == nil {
			plane = r.missing[:result.Samples]
		}
		r.planes = append(r.planes, plane)
	}
	if len(result.Colour) == 0 {
		missing := r.missing[:result.Samples]
		return append(r.planes, missing, missing, missing)
	}
	start := len(r.colour)
	r.colour = slices.Grow(r.colour, len(result.Colour))[:start+len(result.Colour)]
	colour := r.colour[start:]
	for i, code := range result.Colour {
		colour[i] = float32(picture.Tone(code))
	}
	r.planes = slices.AppendSeq(r.planes, slices.Chunk(colour, result.Samples))
	return r.planes
}

func (r *mapReader) Close() error {
	r.warn(r.Warnings()...)
	return r.Placement.Close()
}
