package e2e

import (
	"context"
	"fmt"
	"net"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/swath/swath/internal/mqtt/client"
	"github.com/swath/swath/internal/pipeline"
	"github.com/swath/swath/internal/testkit/testenv"
)

func vacantAddresses(count int) (addresses []string) {
	for range count {
		listener := must(net.Listen("tcp", anyLoopbackPort))
		defer listener.Close()
		addresses = append(addresses, listener.Addr().String())
	}
	return addresses
}

func awaitBroker(t *testing.T, url string) {
	t.Helper()
	awaitLogin(t, client.Options{URLs: []string{url}, ClientID: client.FreshID("test")})
}

func awaitLogin(t *testing.T, options client.Options) {
	t.Helper()
	eventually(t, "the broker at "+options.URLs[0], func() bool {
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
		defer cancel()
		conn, err := client.Dial(ctx, options)
		if err == nil {
			conn.Close()
		}
		return err == nil
	})
}

// startFlightMosquitto runs the shipped configuration on a port and folder of its own.
func startFlightMosquitto(t *testing.T) (url string) {
	t.Helper()
	program, address := testenv.Tool(t, "mosquitto"), vacantAddresses(1)[0]
	_, port, _ := net.SplitHostPort(address)
	local := strings.NewReplacer("listener 1883", "listener "+port, "/var/lib/mosquitto", t.TempDir())
	startProgram(t, exec.Command(program, "-c", write(t, "mosquitto.conf", local.Replace(string(read("../../configs", "mosquitto.conf")))+"user root\n")))
	awaitBroker(t, "tcp://"+address)
	return "tcp://" + address
}

func (d *runningDaemon) sensors() (ids []string) {
	for _, status := range decode[struct{ Sensors []pipeline.Status }](d.t, httpGet(d.t, d.http+"/healthz")).Sensors {
		ids = append(ids, status.Sensor)
	}
	return ids
}

func TestFleetSurvivesTheLossOfANode(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits for a cluster's elections")
	}
	t.Parallel()
	const lines = 600
	s := simulated(t, "--lines", fmt.Sprint(lines))
	cluster := startCluster(t)
	via := func(first int, user string, args ...string) []string {
		for i := range 3 {
			args = append(args, "--broker", cluster.mqtt[(first+i)%3])
		}
		return append(args, cluster.keys.password(user)...)
	}
	// The node that is lost made the streams, and has a daemon, a camera and the station.
	shares, folders := []string{"nose,tail", "belly"}, []string{t.TempDir(), t.TempDir()}
	var daemons []*runningDaemon
	for i, share := range shares {
		daemons = append(daemons, startDaemon(t, folders[i], via(i, "daemon", "--control", "--sensors", share, "--library", s.library, "--refit", "off")...))
	}
	watch := start(t, via(0, "ground", "watch", "--json", "--state", t.TempDir())...)
	watch.logged("watching for alerts")
	var cameras []*process
	for i, sensor := range []string{"nose", "tail", "belly"} {
		cameras = append(cameras, start(t, via(i, sensor, "publish", s.cube, "--sensor", sensor, "--flight", "f", "--rate", "100")...))
	}
	if before := daemons[0].await("nose", func(s pipeline.Status) bool { return s.Lines >= 100 }); before.Lines == lines {
		t.Fatal("the flight was over before the node was lost")
	}
	cluster.nodes[0].kill()
	for _, camera := range cameras {
		camera.succeed()
	}
	var raised []string
	for i, share := range shares {
		for sensor := range strings.SplitSeq(share, ",") {
			// A late line reopens its flight, which then ends only by silence.
			daemons[i].await(sensor, func(s pipeline.Status) bool { return s.Lines == lines && s.MissingLines == 0 && s.HeldLines == 0 })
			out := exported(t, folders[i], "--sensor", sensor)
			alerts := alertsIn(t, string(read(out, "alerts.jsonl")))
			if len(alerts) == 0 {
				t.Errorf("%s raised no alert", sensor)
			}
			for _, a := range alerts {
				raised = append(raised, a.ID)
			}
		}
		if got := strings.Join(daemons[i].sensors(), ","); got != share {
			t.Errorf("the daemon of %s reports on %s", share, got)
		}
	}
	eventually(t, "every alert to reach the ground", func() bool {
		return !slices.ContainsFunc(raised, func(id string) bool { return !strings.Contains(watch.stdout.String(), `"`+id+`"`) })
	})
	watch.stop()
	swath(t, via(1, "ground", "control", "--sensor", "belly", "freeze")...)
	for _, node := range cluster.nodes {
		if strings.Contains(node.stderr.String(), "Violation") {
			t.Error("an account lacks a permission that it needs")
		}
	}
	seen := map[string]bool{}
	for _, a := range alertsIn(t, watch.stdout.String()) {
		if seen[a.ID] {
			t.Errorf("alert %s was printed twice", a.ID)
		}
		seen[a.ID] = true
	}
}

func TestAChangeOfSensorsKeepsTheBacklogUntilItIsDropped(t *testing.T) {
	t.Parallel()
	s, data, url := simulated(t), t.TempDir(), startFlightMosquitto(t)
	run := func(args ...string) *runningDaemon {
		return startDaemon(t, data, append(args, "--broker", url, "--library", s.library, "--refit", "off")...)
	}
	fly := func(sensor, flight string) {
		swath(t, "publish", s.cube, "--broker", url, "--sensor", sensor, "--flight", flight)
	}
	run("--sensors", "a,b").stop()
	fly("b", "kept")

	d := run("--sensors", "a")
	d.logged("still keeps lines.*sensors=b")
	fly("a", "f")
	if d.await("a", landed); !slices.Equal(d.sensors(), []string{"a"}) {
		t.Errorf("the daemon of a reports on %v", d.sensors())
	}
	d.stop()

	d = run("--sensors", "a,b")
	if status := d.await("b", landed); status.Lines != 200 {
		t.Errorf("%d lines of the backlog came", status.Lines)
	}
	d.stop()
	fly("b", "dropped")

	d = run("--sensors", "a", "--drop-backlog")
	if d.logged("was discarded.*sensors=b"); !slices.Equal(d.sensors(), []string{"a"}) {
		t.Errorf("with b in its store, the daemon of a reports on %v", d.sensors())
	}
	d.stop()

	d = run("--sensors", "b")
	fly("b", "later")
	d.await("b", func(s pipeline.Status) bool { return s.Flight == "later" })
	if overview := string(httpGet(t, d.http+"/api/overview")); strings.Contains(overview, `"dropped"`) || !strings.Contains(overview, `"kept"`) {
		t.Errorf("the flights are %s", overview)
	}
}
