package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/swath/swath/internal/app/batch/queue"
)

func TestBatchThroughAServerWithTLSAndRoots(t *testing.T) {
	t.Parallel()
	keys, address, serverStore := newKeyring(t), vacantAddresses(1)[0], t.TempDir()
	config := keys.put("nats.conf", fmt.Sprintf(`listen: %q
		jetstream { store_dir: %q }
		tls { cert_file: %q, key_file: %q }
		authorization { user: batch, password: %q }`,
		address, serverStore, keys.path("local.pem"), keys.path("local.key"), passwordStem+"batch"))
	startNode(t, config, "one", make([]string, 3), "", "").logged("Server is ready")
	keys.put("batch.txt", passwordStem+"batch")
	server := []string{"--server", "tls://" + address, "--ca", keys.path("ca.pem")}
	access := slices.Concat(server, keys.password("batch"))
	s, out := newSeason(t, 60, "inside"), t.TempDir()
	outside := newSeason(t, 60, "outside", "linked")
	must(0, os.Rename(outside.cube("linked"), s.cube("linked")))
	must(0, os.Symlink(filepath.Join(outside.dir, "linked.bil"), filepath.Join(s.dir, "linked.bil")))
	args := []string{"batch", "run", s.dir, outside.cube("outside"), "--library", s.library, "--refit", "off", "--out", out}

	start(t, slices.Concat(args, server, keys.password("stranger"))...).failWith("refused the credentials")
	start(t, slices.Concat(args, server[:2], keys.password("batch"))...).failWith("certificate is not trusted")

	run := start(t, slices.Concat(args, access)...)
	run.logged("no worker is connected")
	worker := start(t, slices.Concat([]string{
		"SWATH_PASSWORD=" + passwordStem + "batch", "batch", "worker", "--user", "batch",
		"--read-root", s.dir, "--read-root", filepath.Dir(s.library), "--write-root", out,
	}, server)...)
	run.printed(1, "1 done, 0 skipped, 2 failed")
	sameFiles(t, filepath.Join(out, "inside"), s.replay(t, "inside", "--refit", "off"))
	status := decode[batchStatus](t, []byte(swath(t, slices.Concat([]string{"batch", "status", out, "--json"}, access)...)))
	for _, state := range status.Batches[0].Flights[1:] {
		if state.Phase != queue.Failed || state.Tries != queue.MaxTries || !strings.Contains(state.Cause, "outside the roots") {
			t.Errorf("%+v", state)
		}
	}
	if len(status.Workers) != 1 {
		t.Errorf("the workers are %q", status.Workers)
	}
	worker.stop()
	worker.keptSecrets()
	run.keptSecrets(out, serverStore)
}
