package db

import (
	"bytes"
	"encoding/json"
	"path/filepath"
	"testing"

	"github.com/swath/swath/online/alert"
)

func TestAlertsAreCutOnlyAtTheirOwnFields(t *testing.T) {
	store, err := Open(filepath.Join(t.TempDir(), FileName), Replay)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = store.Close() }()
	misleading := alert.Peak{Abundances: map[string]float32{"a": 0, "corners": 1, "measured": 1, "spectrum": 1, `z,"corners":[`: 1}}
	alerts := []alert.Alert{
		{ID: "unplaced", Measured: []float32{1}},
		{ID: "placed", Peak: misleading, Material: `,"measured":"`, Position: &alert.Position{Lat: 1}, Corners: [][2]float32{{1, 2}}},
		{ID: "outlined", Outline: [][2]float64{{1, 2}}, Area: 3, Spectrum: &alert.Spectrum{Values: []float64{1}}, Measured: []float32{1}},
	}
	var batch Batch
	var whole, placed, texts, decoded []byte
	for i, a := range alerts {
		batch.PutAlert(1, i+1, &a)
		text, _ := json.Marshal(a)
		whole = append(whole, text...)
		if a.Spectrum = nil; i > 0 {
			text, _ = json.Marshal(a)
			placed = append(placed, text...)
		}
	}
	if err := store.Commit(&batch); err != nil {
		t.Fatal(err)
	}
	for text, err := range store.AlertTexts(1) {
		if err != nil {
			t.Fatal(err)
		}
		texts = append(texts, text...)
	}
	for a, err := range store.PlacedAlerts(1) {
		if err != nil {
			t.Fatal(err)
		}
		text, _ := json.Marshal(a)
		decoded = append(decoded, text...)
	}
	if !bytes.Equal(texts, whole) || !bytes.Equal(decoded, placed) {
		t.Errorf("the alerts read as\n%s\n%s\nand not as\n%s\n%s", texts, decoded, whole, placed)
	}
}
