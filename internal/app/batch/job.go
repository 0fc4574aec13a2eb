package batch

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/swath/swath/ingest"
	"github.com/swath/swath/internal/app/batch/location"
	"github.com/swath/swath/internal/app/replay"
)

// jobVersion rises when a field of a Job changes its meaning. A new field needs
// no new version, since a worker refuses fields that it does not know.
const jobVersion = 1

// A Job is the message for one flight. Each path in it is a [location.Location].
type Job struct {
	Version int               `json:"version"`
	Out     location.Location `json:"out"` // the flight's own folder
	Request replay.Request    `json:"request"`
}

func decodeJob(data []byte) (job Job, err error) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err = decoder.Decode(&job); err == nil && job.Version != jobVersion {
		err = fmt.Errorf("its version is %d, not %d", job.Version, jobVersion)
	}
	if err != nil {
		return job, fmt.Errorf("this worker cannot read the job (%w); install one version of Swath on every machine", err)
	}
	request := &job.Request
	return job, cmp.Or(request.Settings.Check(), ingest.CheckID(request.Sensor), ingest.CheckID(cmp.Or(request.Flight, request.Sensor)))
}

// A Record says how a result was made. It is kept with the result, in [location.RecordName].
type Record struct {
	Request      replay.Request `json:"request"`
	Fingerprints []string       `json:"fingerprints"` // one for each of the request's Paths
	Run          string         `json:"run"`
	Worker       string         `json:"worker"`
	Swath        string         `json:"swath"` // the worker's version
	Warnings     []string       `json:"warnings,omitempty"`
}

// readRecord returns nil unless the folder holds a whole result.
func readRecord(ctx context.Context, stores *location.Stores, at location.Location) (*Record, error) {
	note, done, err := stores.Result(ctx, at)
	var record Record
	if !done || json.Unmarshal(note, &record) != nil {
		return nil, err
	}
	return &record, nil
}

// matches reports whether a replay of the request would give this result again.
// Files count by their fingerprints, so that they may have been moved.
func (r *Record) matches(request replay.Request, fingerprints []string) bool {
	if !slices.Equal(r.Fingerprints, fingerprints) {
		return false
	}
	then, thenErr := withoutPaths(r.Request)
	now, nowErr := withoutPaths(request)
	return thenErr == nil && nowErr == nil && bytes.Equal(then, now)
}

func withoutPaths(request replay.Request) ([]byte, error) {
	request, err := clone(request)
	if err != nil {
		return nil, err
	}
	for _, path := range request.Paths() {
		*path = "file"
	}
	return json.Marshal(request)
}

// clone returns a request that shares no list with the given one.
func clone(request replay.Request) (own replay.Request, err error) {
	data, err := json.Marshal(request)
	if err == nil {
		err = json.Unmarshal(data, &own)
	}
	return own, err
}

// inspect lists the files behind each of a request's paths.
func inspect(ctx context.Context, stores *location.Stores, request *replay.Request) (inputs []location.Input, err error) {
	for _, path := range request.Paths() {
		input, err := stores.Inspect(ctx, location.Location(*path))
		if err != nil {
			return nil, err
		}
		inputs = append(inputs, input)
	}
	return inputs, nil
}

func fingerprints(inputs []location.Input) (all []string) {
	for _, input := range inputs {
		all = append(all, input.Fingerprint)
	}
	return all
}

// fetch returns the request as a replay on this machine can open it, given what inspect returned for it.
func fetch(ctx context.Context, stores *location.Stores, request replay.Request, inputs []location.Input, scratch string) (replay.Request, error) {
	local, err := clone(request)
	if err != nil {
		return local, err
	}
	for i, path := range local.Paths() {
		if *path, err = stores.Fetch(ctx, inputs[i], scratch); err != nil {
			return local, err
		}
	}
	return local, nil
}
