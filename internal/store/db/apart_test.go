package db

import (
	"bytes"
	"path/filepath"
	"testing"
)

func TestALargeValueIsNotRewrittenWithItsNeighbours(t *testing.T) {
	store, err := Open(filepath.Join(t.TempDir(), FileName), Replay)
	if err != nil {
		t.Fatal(err)
	}
	defer store.Close()
	put := func(flight FlightKey, keys string, size int) (written int64) {
		before := store.db.Stats()
		var b Batch
		for _, key := range []byte(keys) {
			b.putApart(place{flight, stateBucket}, []byte{key}, bytes.Repeat([]byte{key}, size), nil)
		}
		if err := store.Commit(&b); err != nil {
			t.Fatal(err)
		}
		after := store.db.Stats()
		return after.TxStats.GetPageAlloc() - before.TxStats.GetPageAlloc()
	}
	const large = 16 * apartBytes
	for i, neighbours := range []string{"l", "n", "ln", "kl", "no", "jkln", "lnop", "ijklnopq"} {
		flight := FlightKey(i + 1)
		put(flight, neighbours+"m", 3000)
		for range 2 {
			put(flight, "m", large)
			if written := put(flight, neighbours, 10); written >= large {
				t.Errorf("changing the neighbours %s wrote %d bytes", neighbours, written)
			}
		}
		if records, err := store.chainRecords(flight); err != nil || len(records["m"]) != large {
			t.Errorf("read back %d bytes: %v", len(records["m"]), err)
		}
	}
}
