package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/swath/swath/internal/app/batch/queue"
	"github.com/swath/swath/internal/testkit/testenv"
)

// batchLeader returns the node that leads the stream of states, having checked that both streams have three replicas.
func (c cluster) batchLeader(t *testing.T) (node int) {
	t.Helper()
	conn := must(nats.Connect(c.nats[0], nats.UserInfo("batch", passwordStem+"batch")))
	defer conn.Close()
	for _, name := range []string{"SWATH_JOBS", "SWATH_STATES"} {
		var info *jetstream.StreamInfo
		eventually(t, "a leader of "+name, func() bool {
			if stream, err := must(jetstream.New(conn)).Stream(t.Context(), name); err == nil {
				info = stream.CachedInfo()
			}
			return info != nil && info.Cluster.Leader != ""
		})
		if info.Config.Replicas != 3 {
			t.Errorf("%s has %d replicas", name, info.Config.Replicas)
		}
		must(fmt.Sscanf(info.Cluster.Leader, "node%d", &node))
	}
	return node
}

func TestBatchSurvivesTheLossOfAWorkerAndANode(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits for a cluster's elections")
	}
	t.Parallel()
	store := testenv.SeaweedFS(t)
	c := startCluster(t)
	access := c.keys.password("batch")
	for _, url := range c.nats {
		access = append(access, "--server", url)
	}
	batch := func(args ...string) *process {
		return start(t, slices.Concat(store.Env(), []string{"batch"}, args, access)...)
	}
	bucket := "s3://" + store.Bucket
	var workers []*process
	for range 3 {
		workers = append(workers, batch("worker", "--workers", "1", "--scratch", t.TempDir(), "--read-root", bucket+"/in", "--write-root", bucket+"/out"))
	}
	var names []string
	for i := range 20 {
		names = append(names, fmt.Sprintf("f%02d", i))
	}
	s := newSeason(t, 100, names...)
	must(0, os.WriteFile(filepath.Join(s.dir, "library.csv"), read(filepath.Split(s.library)), 0o600))
	in := store.Upload(t, s.dir, "in")
	for _, worker := range workers {
		worker.logged("waiting for flights")
	}
	leader := c.batchLeader(t)

	args := []string{"run", in, "--library", in + "/library.csv", "--refit", "off", "--out", bucket + "/out"}
	run := batch(args...)
	// The worker is frozen first, to be sure that it dies with a flight unfinished.
	victim := workers[0]
	var lost string
	eventually(t, "a worker to hold a flight", func() bool {
		if log := victim.stderr.String(); strings.Count(log, " replaying ") <= strings.Count(log, " done ") {
			return false
		}
		must(0, victim.cmd.Process.Signal(syscall.SIGSTOP))
		time.Sleep(100 * time.Millisecond) // for what it has already sent
		for _, state := range statusOf(t, access...) {
			if state.Phase == queue.Running && strings.HasSuffix(state.Worker, fmt.Sprint("/", victim.cmd.Process.Pid)) {
				lost = state.Name
				return true
			}
		}
		must(0, victim.cmd.Process.Signal(syscall.SIGCONT))
		return false
	})
	victim.kill()
	c.nodes[leader].kill()
	var singles []string
	for _, name := range names {
		singles = append(singles, s.replay(t, name, "--refit", "off"))
	}
	run.printed(0, "20 done, 0 skipped, 0 failed")

	out := store.Download(t, "out")
	for i, name := range names {
		sameFiles(t, filepath.Join(out, name), singles[i])
	}
	if flights := statusOf(t, access...); len(flights) != 20 || flights[slices.Index(names, lost)].Tries < 2 {
		t.Errorf("%s should have been taken over: %+v", lost, flights)
	}
	batch(args...).printed(0, "0 done, 20 skipped, 0 failed")
	for _, p := range append(workers[1:], run) {
		p.stop()
		p.keptSecrets(out)
	}
}
