package console

import (
	"context"
	"encoding/json"
	"fmt"
	"mime"
	"net/http"

	"github.com/swath/swath/internal/mqtt/wire"
	"github.com/swath/swath/internal/store/review"
)

// Actions are what a console's users may change. A field that is nil forbids its action.
type Actions struct {
	Reviews *review.Log

	// Command gives a sensor a command, and waits for the reply.
	Command func(ctx context.Context, sensor string, command wire.Control) (wire.Reply, error)

	// NeedsToken means that commands otherwise take an account, which a console without a token must not get around.
	NeedsToken bool
}

type actionAPI struct {
	api
	Actions
	token bool // every user has given the token
	local bool // every user is on this computer
}

// WithActions adds the routes that change something to a console of the same source.
func (s *Server) WithActions(console http.Handler, source Source, actions Actions) http.Handler {
	a := actionAPI{api: api{source: source}, Actions: actions, token: s.guard.token.IsSet(), local: s.local}
	return a.routes(console)
}

func (a actionAPI) routes(rest http.Handler) http.Handler {
	const flight = "/api/flights/{sensor}/{flight}/"
	reads := make(queue, 1)
	mux := http.NewServeMux()
	mux.Handle("GET "+flight+"authority", reads.serve(a.authority))
	mux.Handle("GET "+flight+"reviews", reads.serve(a.reviews))
	mux.Handle("POST "+flight+"reviews", posted(a.addReview))
	mux.Handle("POST "+flight+"control", posted(a.control))
	mux.Handle("/", rest)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		mux.ServeHTTP(w, r)
	})
}

// posted serves a route that takes JSON. Another site's page cannot send that
// type without the server's consent, which makes a second defence behind the guard.
func posted[In, Out any](act func(context.Context, FlightID, In) (Out, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
			fail(w, http.StatusUnsupportedMediaType, "send the body with Content-Type: application/json")
			return
		}
		var body In
		decoder := json.NewDecoder(r.Body)
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&body); err != nil {
			fail(w, http.StatusBadRequest, fmt.Sprintf("the body is not this route's JSON: %v", err))
			return
		}
		result, err := asJSON(act(r.Context(), FlightID{r.PathValue("sensor"), r.PathValue("flight")}, body))
		respond(w, result, err)
	}
}
