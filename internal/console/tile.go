package console

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"net/http"
	"slices"

	"github.com/swath/swath/internal/product/picture"
	"github.com/swath/swath/internal/product/plot"
)

// The largest tile. A wider flight is drawn coarser.
const maxMapLines, maxMapWidth = 512, 2048

func (a api) flight(id FlightID) (*Flight, error) {
	overview, err := a.source.Overview()
	if err != nil {
		return nil, err
	}
	for _, flight := range overview.Flights {
		if flight.FlightID == id {
			return &flight, nil
		}
	}
	return nil, ErrNotFound
}

func (a api) tile(r *request) (*answer, error) {
	flight, err := a.flight(r.id)
	if err != nil {
		return nil, err
	}
	from, count := r.number("from", 0, 0, maxNumber), r.number("count", maxMapLines, 1, maxMapLines)
	layer := r.layer(flight)
	pool := r.number("pool", 1, 1, maxMapLines)
	if r.err != nil {
		return nil, r.err
	}
	m, err := a.source.Map(r.id, from, count)
	if err != nil {
		return nil, err
	}
	tile := image.NewRGBA(image.Rect(0, 0, min(max(flight.Samples, 1), maxMapWidth), count))
	if m != nil && m.Step > 0 {
		m.PoolScores(pool)
		m.Widen(len(flight.Classes))
		picture.Draw(m, tile, tile.Rect, image.Rect(0, from, flight.Samples, from+count), layer)
	}
	// Pixels are opaque or clear, so they need no conversion, and this type encodes faster.
	var body bytes.Buffer
	err = plot.EncodePNG(&body, tile)
	return &answer{"image/png", body.Bytes()}, err
}

func (r *request) layer(flight *Flight) picture.Layer {
	layer, ok := map[string]picture.Layer{
		"": picture.Colour, "colour": picture.Colour, "abundances": picture.Abundances(flight.Colours), "nonlinearity": picture.Nonlinearity,
	}[r.query.Get("layer")]
	if name := r.query.Get("layer"); slices.Contains(flight.Scores, name) {
		layer = picture.Score(name)
	} else if !ok {
		r.err = refusal{http.StatusBadRequest, errors.New("layer must be colour, abundances, nonlinearity or one of the flight's scores")}
	}
	if r.query.Get("class") != "" {
		return picture.Fraction(r.number("class", required, 0, max(len(flight.Classes)-1, 0)))
	}
	return layer
}

type legend struct {
	Classes      []swatch         `json:"classes"`
	Nonlinearity scale            `json:"nonlinearity"`
	Fraction     scale            `json:"fraction"`
	Masked       string           `json:"masked"`
	Scores       map[string]scale `json:"scores"`
}

type swatch struct {
	Name   string `json:"name"`
	Colour string `json:"colour"`
}

type scale struct {
	Colours []string       `json:"colours"`
	Ticks   []picture.Tick `json:"ticks"`
}

func (a api) legend(r *request) (*answer, error) {
	flight, err := a.flight(r.id)
	if err != nil {
		return nil, err
	}
	key := legend{
		Classes: []swatch{}, Masked: hex(picture.Masked),
		Nonlinearity: scaleOf(picture.NonlinearityRamp, picture.NonlinearityTicks()),
		Fraction:     scaleOf(picture.FractionRamp, []picture.Tick{{At: 0, Label: "0%"}, {At: 0.5, Label: "50%"}, {At: 1, Label: "100%"}}),
	}
	key.Scores = map[string]scale{}
	for _, name := range flight.Scores {
		key.Scores[name] = scaleOf(picture.ScoreRamp, picture.ScoreTicks(name))
	}
	for class, name := range flight.Classes {
		key.Classes = append(key.Classes, swatch{name, hex(flight.Colours[class])})
	}
	return asJSON(key, nil)
}

func scaleOf(ramp picture.Ramp, ticks []picture.Tick) scale {
	s := scale{Ticks: ticks}
	for _, stop := range ramp {
		s.Colours = append(s.Colours, hex(stop))
	}
	return s
}

func hex(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }
