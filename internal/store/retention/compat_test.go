package retention

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/swath/swath/internal/store/db"
	"github.com/swath/swath/internal/testkit/compat"
)

func TestCompatibleAges(t *testing.T) {
	const fixtures = "../../testkit/compat/testdata/format1-additions/live"
	path := filepath.Join(t.TempDir(), db.FileName)
	if err := compat.Unpack(filepath.Join(fixtures, "swath.db.gz"), path); err != nil {
		t.Fatal(err)
	}
	store, err := db.Open(path, db.ReadOnly)
	if err != nil {
		t.Fatal(err)
	}
	defer store.Close()
	flights, err := store.Flights()
	if err != nil {
		t.Fatal(err)
	}
	// At the time of the flight's last line, any age can only come from the file.
	if age := loadAges(fixtures, flights, flights[0].Updated, time.Hour).Flights[flights[0].Key].Age; age < time.Second {
		t.Errorf("the flight's age is %v", age)
	}
}
