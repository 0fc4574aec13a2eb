package e2e

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	bolt "go.etcd.io/bbolt"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/analysis/alerting"
	"github.com/swath/swath/internal/pipeline"
	"github.com/swath/swath/internal/store/db"
	"github.com/swath/swath/internal/testkit/compat"
)

// unpackAdditions returns a folder of fixtures, and a data folder that holds its store and the named files.
func unpackAdditions(t *testing.T, name string, beside ...string) (fixtures, data string) {
	fixtures, data = filepath.Join(additions, name), t.TempDir()
	must(0, compat.Unpack(filepath.Join(fixtures, "swath.db.gz"), filepath.Join(data, db.FileName)))
	for _, name := range beside {
		must(0, os.WriteFile(filepath.Join(data, name), read(fixtures, name), 0o600))
	}
	return fixtures, data
}

func exportsAsRecorded(t *testing.T, fixtures, data string) {
	t.Helper()
	swath(t, "store", "check", "--data", data)
	out := exported(t, data, "--maps=false")
	for _, name := range []string{"alerts.jsonl", "reviews.jsonl", "summary.json"} {
		wantJSON(t, fixtures, name, read(out, name))
	}
	wantJSON(t, fixtures, "bands.json", must(json.Marshal(bandDigests(t, out))))
}

func TestCompatibleTaughtFlightResumes(t *testing.T) {
	t.Parallel()
	fixtures, data := unpackAdditions(t, "live", "ages.json")
	exportsAsRecorded(t, fixtures, data)

	d := startDaemon(t, data, "--library", filepath.Join(fixtures, "library.csv"), "--refit", "off", "--max-age", "3650d",
		"--ground-elevation", "500", "--boresight", "1,0,0")
	conn, line := dial(t, d.broker), decodedFrame(t, read(fixtures, "frame.bin"))
	line.Last = true
	for _, flight := range []struct {
		id   string
		line int
	}{{"f", additionLines}, {"next", 0}} {
		line.Flight = flight.id
		line.Number = flight.line
		send(t, conn, "swath/cam/lines", must(ingest.AppendFrame(nil, line)))
		status := d.await("cam", func(s pipeline.Status) bool { return s.Flight == flight.id && landed(s) && s.Lines == flight.line+1 })
		if status.Problem != "" {
			t.Errorf("flight %s: %s", flight.id, status.Problem)
		}
		out := exported(t, data, "--flight", flight.id, "--maps=false")
		if bands(t, out, "abundances.hdr")["paint"] == nil || bands(t, out, "targets.hdr")["foil"] == nil {
			t.Errorf("flight %s lacks what was taught", flight.id)
		}
	}
	d.stop()
	swath(t, "store", "check", "--data", data)
}

// storedState returns the records that the only flight of a store has learnt, as they lie on disk.
func storedState(data string) map[string][]byte {
	file := must(bolt.Open(filepath.Join(data, db.FileName), 0, &bolt.Options{ReadOnly: true}))
	defer file.Close()
	records := map[string][]byte{}
	must(0, file.View(func(tx *bolt.Tx) error {
		flights := tx.Bucket([]byte("flights"))
		key, _ := flights.Cursor().First()
		return flights.Bucket(key).Bucket([]byte("state")).ForEach(func(key, value []byte) error {
			records[string(key)] = bytes.Clone(value)
			return nil
		})
	}))
	return records
}

// A daemon that passed over these records would carry on all the same, with other results.
// So they are restored and saved again, which must give back all that they held.
func TestCompatibleLearntState(t *testing.T) {
	t.Parallel()
	_, data := unpackAdditions(t, "live")
	stored, saved := storedState(data), map[string][]byte{}
	for _, key := range []string{"health", "budget/account", "budget/queues", "background/learnt", "background/progress", "background/pixels/0008", "anomaly/lines"} {
		if len(stored[key]) == 0 {
			t.Errorf("the fixture lacks %s", key)
		}
	}
	store := must(db.Open(filepath.Join(data, db.FileName), db.ReadOnly))
	defer store.Close()
	chain := must(store.Chain(must(store.Flights())[0]))
	put := func(key string, value []byte) { saved[key] = value }
	must(0, chain.SaveFinal(put)) // after it, Save leaves out nothing but the queues
	must(0, chain.Save(put))
	queues := decode[alerting.Queues](t, stored["budget/queues"])
	put("budget/queues", must(json.Marshal(&queues)))
	if !strings.Contains(string(stored["budget/queues"]), `"alert"`) {
		t.Error("no alert waits for the budget")
	}
	for key, want := range stored {
		got := saved[key]
		if strings.HasPrefix(key, "anomaly/line/") && len(got) > 0 {
			want = want[:min(len(got), len(want))] // the last planes of older lines are not read again
		}
		if !bytes.Equal(got, want) && (!json.Valid(got) || !covers(decode[any](t, got), decode[any](t, want))) {
			t.Errorf("%s was %.200q, and is restored as %.200q", key, want, got)
		}
	}
}

func TestCompatibleReplayWithPositions(t *testing.T) {
	t.Parallel()
	fixtures, data := unpackAdditions(t, "replay", "reviews.jsonl")
	exportsAsRecorded(t, fixtures, data)
	store := must(db.Open(filepath.Join(data, db.FileName), db.ReadOnly))
	defer store.Close()
	flight := must(store.Flights())[0]
	if centre := must(store.Positions(flight.Key, 3))[7]; !flight.PixelPositions || math.Hypot(centre.Lat-48.0003, centre.Lon-11.0007) > 1e-7 {
		t.Errorf("the pixel is at %v", centre)
	}
	if size := len(must(json.Marshal(must(store.Plan(flight.Key))))); size < 64<<10 {
		t.Errorf("the plan, which was kept apart for its flat field, has %d bytes", size)
	}
}

func TestCompatibleSpoolIsSent(t *testing.T) {
	t.Parallel()
	spool, data := t.TempDir(), t.TempDir()
	must(0, os.CopyFS(filepath.Join(spool, "cam"), os.DirFS(filepath.Join(additions, "spool"))))
	d := startDaemon(t, data, "--library", compatData+"/format1/library.csv", "--record")
	bridgeOldRecording(t, 0, "--broker", d.broker, "--spool", spool)
	if status := d.await("cam", landed); status.Flight != "f" || status.Lines != spooledLines || !status.LastSeen {
		t.Errorf("the status is %+v", status)
	}
	d.stop()
	got := must(os.ReadFile(must(filepath.Glob(filepath.Join(data, "recordings/*.bil")))[0]))
	if want := read(compatData, "format1/recording.bil"); len(got) == 0 || !slices.Equal(got, want[:len(want)/openLines*spooledLines]) {
		t.Error("the recorded lines are not those that were spooled")
	}
}
