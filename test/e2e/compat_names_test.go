package e2e

import (
	"io"
	"net/http"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/swath/swath/internal/app/batch"
	"github.com/swath/swath/internal/app/batch/queue"
	"github.com/swath/swath/internal/app/fit"
	"github.com/swath/swath/internal/config"
	"github.com/swath/swath/internal/console"
	"github.com/swath/swath/internal/mqtt/topic"
	"github.com/swath/swath/internal/mqtt/wire"
	"github.com/swath/swath/internal/product/export"
	"github.com/swath/swath/internal/store/db"
	"github.com/swath/swath/internal/testkit/compat"
	"github.com/swath/swath/online/alert"
)

func keyNames() []string {
	names := compat.Keys("setting ", reflect.TypeFor[config.Settings](), "toml")
	for payload, of := range map[string]reflect.Type{
		"alert": reflect.TypeFor[alert.Alert](), "status": reflect.TypeFor[wire.Status](), "model": reflect.TypeFor[wire.Model](),
		"control": reflect.TypeFor[wire.Control](), "reply": reflect.TypeFor[wire.Reply](), "refit": reflect.TypeFor[db.Refit](),
		"summary": reflect.TypeFor[export.Summary](), "fit-summary": reflect.TypeFor[fit.Summary](),
		"batch-job": reflect.TypeFor[batch.Job](), "batch-record": reflect.TypeFor[batch.Record](), "batch-state": reflect.TypeFor[queue.State](),
		"overview": reflect.TypeFor[console.Overview](), "pixel": reflect.TypeFor[console.Pixel](),
	} {
		names = append(names, compat.Keys("json "+payload+" ", of, "json")...)
	}
	for _, kind := range []string{topic.Info, topic.Lines, topic.Alerts, topic.Status, topic.Model, topic.Quicklook, topic.Control, topic.Reply, topic.Probe} {
		names = append(names, "topic "+topic.Of("{sensor}", kind))
	}
	for _, command := range wire.Commands {
		names = append(names, "control "+command)
	}
	return names
}

// servedNames asks a daemon that has flown cam/f. A route counts only if it answers.
func (d *runningDaemon) servedNames() (names []string) {
	const flight = "/api/flights/{sensor}/{flight}/"
	for _, route := range []string{
		"/", "/healthz", "/readyz", "/metrics", "/api/overview", flight + "legend", flight + "alerts", flight + "models", flight + "refits",
		flight + "pixel?line=0&sample=0", flight + "map.png?from=0&count=8",
	} {
		response, err := http.Get(d.http + strings.NewReplacer("{sensor}", "cam", "{flight}", "f").Replace(route))
		if err != nil {
			d.t.Fatal(err)
		}
		if body := must(io.ReadAll(response.Body)); response.Body.Close() != nil || response.StatusCode != http.StatusOK {
			d.t.Fatalf("%s: %s %s", route, response.Status, body)
		}
		kind, _, _ := strings.Cut(response.Header.Get("Content-Type"), ";")
		names = append(names, "route GET "+route+" "+kind)
	}
	for _, metric := range regexp.MustCompile(`# TYPE (swath_.*)`).FindAllSubmatch(httpGet(d.t, d.http+"/metrics"), -1) {
		names = append(names, "metric "+string(metric[1]))
	}
	return names
}

func fileNames(t *testing.T, command, dir string) (names []string) {
	t.Helper()
	for _, entry := range must(os.ReadDir(dir)) {
		names = append(names, "file "+command+" "+entry.Name())
		if entry.Name() == "diagnostics.hdr" {
			for band := range bands(t, dir, entry.Name()) {
				names = append(names, "diagnostic "+band)
			}
		}
	}
	return names
}

func TestCompatibleProgramNames(t *testing.T) {
	t.Parallel()
	s, fitted := simulated(t, "--lines", "60"), t.TempDir()
	d := startDaemon(t, t.TempDir(), s.flags()...)
	swath(t, "publish", s.cube, "--broker", d.broker, "--sensor", "cam", "--flight", "f")
	d.await("cam", landed)
	swath(t, "fit", s.cube, "--endmembers", "3", "--out", fitted)
	offered := slices.Concat(
		keyNames(), d.servedNames(), fileNames(t, "simulate", s.dir), fileNames(t, "fit", fitted),
		fileNames(t, "replay", s.replay(t, "--method", "auto", "--standard-errors")),
	)
	if err := compat.Keep(compatData+"/program.txt", offered); err != nil {
		t.Error(err)
	}
}
