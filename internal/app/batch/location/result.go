package location

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/swath/swath/internal/product/export"
	"github.com/swath/swath/internal/store/db"
	"github.com/swath/swath/internal/store/review"
)

// RecordName is the file that marks a folder as the result of a batch.
const RecordName = "batch.json"

// A record is the content of that file.
type record struct {
	Complete bool             `json:"complete"`
	Files    map[string]int64 `json:"files"` // their sizes, by their names
	Job      json.RawMessage  `json:"job,omitempty"`
}

func (r *record) encode(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

// owns reports a file that a new result replaces or removes. GDAL's side files
// are among them, since they would describe the earlier rasters.
func (r *record) owns(name string) bool {
	if r == nil {
		return false
	}
	_, listed := r.Files[name]
	return listed || name == RecordName || name == db.FileName || slices.Contains(export.FlightFiles, name)
}

// ownsWithin reports a folder that holds files of the result.
func (r *record) ownsWithin(folder string) bool {
	if r == nil {
		return false
	}
	names := slices.AppendSeq(slices.Clone(export.FlightFiles), maps.Keys(r.Files))
	return slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, folder+"/") })
}

// readRecord returns nil if the folder has none.
func readRecord(ctx context.Context, from store, folder Location) (*record, error) {
	const maxRecordBytes = 16 << 20
	text, err := readStart(ctx, from, folder.Join(RecordName), maxRecordBytes)
	if isAbsent(err) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var r record
	if isOurs := json.Unmarshal(text, &r) == nil && r.Files != nil; !isOurs {
		return nil, nil
	}
	return &r, nil
}

// Result returns the note that a result was published with. It is done if its
// record is complete, and every file is still there at its size.
func (s *Stores) Result(ctx context.Context, at Location) (note json.RawMessage, done bool, err error) {
	if err := s.roots.CheckRead(at.Join(RecordName)); err != nil {
		return nil, false, err
	}
	r, err := readRecord(ctx, s.of(at), at)
	if err != nil || r == nil || !r.Complete {
		return nil, false, err
	}
	files, _, err := s.of(at).list(ctx, at, true)
	whole := 0
	for _, file := range files {
		if size, listed := r.Files[at.nameOf(file.At)]; listed && size == file.Size {
			whole++
		}
	}
	if err != nil || whole < len(r.Files) {
		return nil, false, err
	}
	return r.Job, true, nil
}

// checkReplaceable returns the record at a location and the files there. It
// refuses to let the next result replace files that no batch wrote.
func checkReplaceable(ctx context.Context, in store, at Location, next *record) (*record, []File, error) {
	earlier, err := readRecord(ctx, in, at)
	if err != nil {
		return nil, nil, err
	}
	files, _, err := in.list(ctx, at, true)
	if err == nil && earlier == nil && len(files) > 0 { // another worker may just have published
		earlier, err = readRecord(ctx, in, at)
	}
	if err != nil {
		return nil, nil, err
	}
	for _, file := range files {
		name := at.nameOf(file.At)
		if (next.owns(name) || next.ownsWithin(name)) && !earlier.owns(name) {
			return nil, nil, refuse("%s was not written by a batch, and this one would replace it; move it away, or choose another --out", file.At)
		}
	}
	return earlier, files, nil
}

// A staging is a local folder that becomes a result.
type staging interface {
	dir() string
	publish(ctx context.Context, r *record) error
	discard()
}

// An Output is a result that is being written.
type Output struct {
	Dir string // a local folder for the replay to fill

	staging staging
}

// Stage prepares to write the result at a location. Scratch is a local folder,
// which only S3 needs. The caller discards the output, also after publishing it.
func (s *Stores) Stage(ctx context.Context, at Location, scratch string) (*Output, error) {
	if err := s.roots.CheckWrite(at); err != nil {
		return nil, err
	}
	if err := s.roots.CheckWrite(at.Dir().Join(stagingFolder)); err != nil && !at.IsS3() {
		return nil, err
	}
	if _, _, err := checkReplaceable(ctx, s.of(at), at, &record{}); err != nil {
		return nil, err
	}
	staged, err := s.of(at).stage(ctx, at, scratch)
	if err != nil {
		return nil, err
	}
	if err := s.copyReviews(ctx, at, staged.dir()); err != nil {
		staged.discard()
		return nil, err
	}
	return &Output{Dir: staged.dir(), staging: staged}, nil
}

// copyReviews lets the replay put an analyst's verdicts into its GeoJSON, as it does when it runs in place.
func (s *Stores) copyReviews(ctx context.Context, from Location, dir string) error {
	reviews, err := s.Open(ctx, from.Join(review.FileName))
	if isAbsent(err) {
		return nil
	} else if err != nil {
		return err
	}
	defer func() { _ = reviews.Close() }()
	return export.WriteFile(filepath.Join(dir, review.FileName), func(w io.Writer) error {
		_, err := io.Copy(w, reviews)
		return err
	})
}

// Publish makes Dir the result, in place of an earlier batch's. A user's other
// files there are kept. The note must be JSON, and is what [Stores.Result] returns.
func (o *Output) Publish(ctx context.Context, note json.RawMessage) error {
	// The analyst's own file stays, with whatever was added to it meanwhile.
	if err := os.Remove(filepath.Join(o.Dir, review.FileName)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	r := &record{Complete: true, Files: map[string]int64{}, Job: note}
	files, _, err := folderStore{}.list(ctx, Location(o.Dir), true)
	if err != nil {
		return err
	}
	for _, file := range files {
		r.Files[Location(o.Dir).nameOf(file.At)] = file.Size
	}
	if len(r.Files) == 0 {
		return fmt.Errorf("%s is empty or gone, so there is nothing to publish; run the flight again", o.Dir)
	}
	if err := export.WriteFile(filepath.Join(o.Dir, RecordName), r.encode); err != nil {
		return err
	}
	return o.staging.publish(ctx, r)
}

// Discard removes what has not been published.
func (o *Output) Discard() { o.staging.discard() }
