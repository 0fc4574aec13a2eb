package daemon

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/swath/swath/internal/config"
	"github.com/swath/swath/internal/pipeline"
)

func listen(settings config.HTTP) (net.Listener, error) {
	if settings.Listen == config.Off {
		return nil, nil
	}
	listener, err := net.Listen("tcp", settings.Listen)
	if err != nil {
		return nil, fmt.Errorf("web server: %w; choose another address with --http", err)
	}
	return listener, nil
}

func (d *Daemon) serve(ctx context.Context) error {
	if d.listener == nil {
		return nil
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", d.health)
	server := &http.Server{Handler: mux, ReadHeaderTimeout: 10 * time.Second}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(d.listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// health answers 200 while the daemon is subscribed to its broker, and otherwise 503.
func (d *Daemon) health(w http.ResponseWriter, _ *http.Request) {
	answer := struct {
		OK      bool              `json:"ok"`
		Sensors []pipeline.Status `json:"sensors"`
	}{d.source.connected.Load(), d.Status()}
	w.Header().Set("Content-Type", "application/json")
	if !answer.OK {
		w.WriteHeader(http.StatusServiceUnavailable)
	}
	_ = json.NewEncoder(w).Encode(answer) // the client has gone
}
