package batch

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/swath/swath/internal/app/batch/location"
	"github.com/swath/swath/internal/app/batch/queue"
)

// IndexName is the file in the output folder that lists the flights of all runs into it.
// A run writes it when it starts and when it ends. Nothing is skipped on its word.
const IndexName = "batch-index.json"

type index struct {
	Flights []queue.State `json:"flights"`
}

var errDamagedIndex = errors.New("is damaged; run the batch again, which rewrites it")

// Status returns the flights of an output folder, by name, as their results now stand.
func Status(ctx context.Context, stores *location.Stores, out location.Location) ([]queue.State, error) {
	states, err := readIndex(ctx, stores, out)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s has no %s; name the --out of a batch", out, IndexName)
	}
	if err != nil {
		return nil, err
	}
	return states, refresh(ctx, stores, out, states)
}

func readIndex(ctx context.Context, stores *location.Stores, out location.Location) ([]queue.State, error) {
	file, err := stores.Open(ctx, out.Join(IndexName))
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(file)
	if err != nil {
		return nil, err
	}
	var listed index
	if json.Unmarshal(data, &listed) != nil {
		return nil, fmt.Errorf("%s %w", out.Join(IndexName), errDamagedIndex)
	}
	return listed.Flights, nil
}

// refresh notes the results that have come or gone since the index was written.
func refresh(ctx context.Context, stores *location.Stores, out location.Location, states []queue.State) error {
	var group errgroup.Group
	group.SetLimit(lookups)
	for i := range states {
		group.Go(func() error {
			state := &states[i]
			record, err := readRecord(ctx, stores, out.Join(state.Name))
			switch {
			case record == nil && hasResult(*state):
				state.Phase = queue.Failed
				state.Cause = "its result is gone or incomplete; run the batch again"
			case record != nil && record.Run == state.Run:
				state.Phase = queue.Done
				state.Worker = record.Worker
				state.Cause = ""
			}
			return err
		})
	}
	return group.Wait()
}

func hasResult(state queue.State) bool {
	return state.Phase == queue.Done || state.Phase == queue.Skipped
}

// updateIndex lists a run's flights, and returns them with those of earlier
// runs that still have a result. A cube that has a new name is listed under that alone.
func (b Batch) updateIndex(ctx context.Context, own []queue.State) ([]queue.State, error) {
	others, err := readIndex(ctx, b.Stores, b.Out)
	if err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, errDamagedIndex) {
		return nil, err
	}
	others = slices.DeleteFunc(others, func(other queue.State) bool {
		return slices.ContainsFunc(own, func(state queue.State) bool {
			return state.Input == other.Input || state.Name == other.Name && state.Phase != queue.Failed
		})
	})
	if err := refresh(ctx, b.Stores, b.Out, others); err != nil {
		return nil, err
	}
	all := append(slices.DeleteFunc(others, func(other queue.State) bool { return !hasResult(other) }), own...)
	slices.SortStableFunc(all, func(a, b queue.State) int { return cmp.Compare(a.Name, b.Name) })
	return all, b.Stores.WriteFile(ctx, b.Out.Join(IndexName), func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(index{all})
	})
}
