package broker

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/swath/swath/internal/base/disk"
)

// idsPerAccount bounds the record, since some clients make up an id for every run.
const idsPerAccount = 1024

// clientIDs gives each client id to the first account that uses it. In MQTT, whoever
// connects under an id evicts its holder, and inherits or erases its backlog.
type clientIDs struct {
	path     string
	reserved string
	log      *slog.Logger

	mu  sync.Mutex
	ids map[string][]string // digests by account, the latest used last
}

func loadClientIDs(options Options, log *slog.Logger) *clientIDs {
	o := &clientIDs{path: filepath.Join(options.Dir, "client-ids.json"), reserved: options.DaemonID, log: log, ids: map[string][]string{}}
	var saved map[string][]string
	content, err := os.ReadFile(o.path)
	if err == nil {
		err = json.Unmarshal(content, &saved)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		log.Error("the broker cannot read its list of client ids, so accounts claim theirs anew", "file", o.path, "cause", err)
	}
	for _, account := range options.Accounts {
		o.ids[account.Name] = saved[account.Name]
	}
	return o
}

func idDigest(id string) string {
	sum := sha256.Sum256([]byte(id))
	return fmt.Sprintf("%x", sum[:12])
}

// holds reports whether an account has logged in under an id before.
func (o *clientIDs) holds(account, id string) bool {
	digest := idDigest(id)
	o.mu.Lock()
	defer o.mu.Unlock()
	return slices.Contains(o.ids[account], digest)
}

func (o *clientIDs) claim(account, id string) error {
	if o.reserved != "" && strings.HasPrefix(id+"-", o.reserved+"-") {
		return fmt.Errorf("account %s used a client id of the daemon's", account)
	}
	digest := idDigest(id)
	o.mu.Lock()
	defer o.mu.Unlock()
	for owner, ids := range o.ids {
		if at := slices.Index(ids, digest); at >= 0 {
			if owner != account {
				return fmt.Errorf("account %s used a client id of account %s", account, owner)
			}
			o.ids[owner] = append(slices.Delete(ids, at, at+1), digest)
			return nil
		}
	}
	ids := o.ids[account]
	o.ids[account] = append(ids[max(0, len(ids)+1-idsPerAccount):], digest)
	// A full disk must not lock the ground out.
	if err := o.save(); err != nil {
		o.log.Warn("a client id is its account's only until the next start", "account", account, "cause", err)
	}
	return nil
}

func (o *clientIDs) save() error {
	content, err := json.Marshal(o.ids)
	if err != nil {
		return err
	}
	return disk.ReplaceFile(o.path, append(content, '\n'), 0o600)
}
