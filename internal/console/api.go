package console

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"strconv"
)

const (
	contentPolicy = "default-src 'self'; img-src 'self' blob: data:; object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

	defaultAlerts, maxAlerts = 200, 1000
	maxNumber                = math.MaxInt32 - maxMapLines // of a line, a sample or a skip
)

// An endpoint computes a whole answer. It is sent afterwards, so a client that
// stalls holds neither the store nor a place in the queue.
type endpoint func(*request) (*answer, error)

type answer struct {
	contentType string
	body        []byte
}

type api struct{ source Source }

// New returns the console's pages and its API, to be mounted at the root.
func New(source Source) http.Handler {
	const flight = "/api/flights/{sensor}/{flight}/"
	a, mux := api{source}, http.NewServeMux()

	// Each queue works on one request at a time, which bounds the processor time
	// that browsers can take from a flight. The overview never waits behind pictures.
	light, heavy := make(queue, 1), make(queue, 1)
	mux.Handle("/api/overview", light.serve(a.overview))
	mux.Handle(flight+"legend", light.serve(a.legend))
	mux.Handle(flight+"alerts", heavy.serve(a.alerts))
	mux.Handle(flight+"models", heavy.serve(a.models))
	mux.Handle(flight+"refits", heavy.serve(a.refits))
	mux.Handle(flight+"pixel", heavy.serve(a.pixel))
	mux.Handle(flight+"map.png", heavy.serve(a.tile))
	mux.Handle(flight+"footprint", heavy.serve(a.footprint))
	mux.Handle(flight+"rows.png", heavy.serve(a.rows))
	mux.HandleFunc("/api/", func(w http.ResponseWriter, _ *http.Request) {
		fail(w, http.StatusNotFound, "no such route; start at /api/overview")
	})
	mux.Handle("/", assets())
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", contentPolicy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		if r.Method != http.MethodGet && r.Method != http.MethodHead {
			w.Header().Set("Allow", "GET, HEAD")
			fail(w, http.StatusMethodNotAllowed, "this route only reads; use GET")
			return
		}
		mux.ServeHTTP(w, r)
	})
}

// A queue holds a token for each request that is being worked on.
type queue chan struct{}

func (q queue) serve(compute endpoint) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		result, err := q.inTurn(r, compute)
		respond(w, result, err)
	}
}

// A refusal is an error with a status of its own.
type refusal struct {
	status int
	error
}

// respond sends the result, or else the error with the status that suits it.
func respond(w http.ResponseWriter, result *answer, err error) {
	refused, hasStatus := errors.AsType[refusal](err)
	switch {
	case hasStatus:
		fail(w, refused.status, err.Error())
	case errors.Is(err, ErrNotFound):
		fail(w, http.StatusNotFound, err.Error())
	case err != nil:
		fail(w, http.StatusInternalServerError, err.Error())
	default:
		result.send(w, http.StatusOK)
	}
}

func (q queue) inTurn(r *http.Request, compute endpoint) (*answer, error) {
	select {
	case q <- struct{}{}:
		defer func() { <-q }()
		return compute(&request{id: FlightID{r.PathValue("sensor"), r.PathValue("flight")}, query: r.URL.Query()})
	case <-r.Context().Done():
		return nil, r.Context().Err()
	}
}

func (a *answer) send(w http.ResponseWriter, status int) {
	w.Header().Set("Content-Type", a.contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(a.body)))
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_, _ = w.Write(a.body) // the client has gone
}

func fail(w http.ResponseWriter, status int, message string) {
	result, _ := asJSON(map[string]string{"error": message}, nil) // strings always encode
	result.send(w, status)
}

func asJSON[T any](value T, err error) (*answer, error) {
	if err != nil {
		return nil, err
	}
	body, err := json.Marshal(value)
	return &answer{"application/json", append(body, '\n')}, err
}

// asArray is asJSON with [] in place of null.
func asArray[T any](values []T, err error) (*answer, error) {
	return asJSON(append([]T{}, values...), err)
}

type request struct {
	id    FlightID
	query url.Values
	err   error // about the first wrong parameter
}

// required as a parameter's fallback means that it has none.
const required = -1

func (r *request) number(name string, fallback, least, most int) int {
	text := r.query.Get(name)
	if text == "" && fallback != required {
		return fallback
	}
	value, err := strconv.Atoi(text)
	if r.err == nil && (err != nil || value < least || value > most) {
		r.err = refusal{http.StatusBadRequest, fmt.Errorf("%s must be a whole number from %d to %d", name, least, most)}
	}
	return value
}

func (a api) overview(*request) (*answer, error) { return asJSON(a.source.Overview()) }

func (a api) models(r *request) (*answer, error) { return asArray(a.source.Models(r.id)) }

func (a api) alerts(r *request) (*answer, error) {
	skip, limit := r.number("skip", 0, 0, maxNumber), r.number("limit", defaultAlerts, 1, math.MaxInt32)
	if r.err != nil {
		return nil, r.err
	}
	return asArray(a.source.Alerts(r.id, skip, min(limit, maxAlerts)))
}

func (a api) refits(r *request) (*answer, error) {
	skip := r.number("skip", 0, 0, maxNumber)
	if r.err != nil {
		return nil, r.err
	}
	return asArray(a.source.Refits(r.id, skip))
}

func (a api) pixel(r *request) (*answer, error) {
	line, sample := r.number("line", required, 0, maxNumber), r.number("sample", required, 0, maxNumber)
	if r.err != nil {
		return nil, r.err
	}
	return asJSON(a.source.Pixel(r.id, line, sample))
}
