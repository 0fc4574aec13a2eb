// Package location is where a batch reads flights and writes results: a folder,
// which many machines may share, or an S3 store.
//
// The side that plans a batch finds the flights, and learns which are done:
//
//	stores, err := location.New(s3Options, nil)
//	library, err := stores.Inspect(ctx, libraryAt) // and each other file of the settings
//	found, err := stores.Find(ctx, places, []location.Input{library})
//	for _, flight := range found.Flights {
//		note, done, err := stores.Result(ctx, out.Join(flight.Name))
//		// Skip it if note has flight.Fingerprint, library.Fingerprint and the same settings.
//	}
//
// A worker trusts nothing in a job, so its stores have [Roots], which every method enforces:
//
//	stores, err := location.New(s3Options, &location.Roots{Read: read, Write: write})
//	input, err := stores.Inspect(ctx, job.Cube) // the same Fingerprint, unless a file has changed
//	path, err := stores.Fetch(ctx, input, scratch)
//	output, err := stores.Stage(ctx, job.Out, scratch)
//	defer output.Discard()
//	// Replay path into output.Dir.
//	err = output.Publish(ctx, note)
//
// The note is the caller's JSON, which is kept in the result's [RecordName]. Once
// the batch has ended, [Stores.Tidy] clears what dead workers left, and
// [Stores.WriteFile] writes the report. [IsPermanent] tells the errors that
// another try cannot mend.
//
// In a folder, a result is written under a hidden name and renamed. A reader sees
// the earlier result, then for an instant none, then the new one.
//
// S3 cannot rename. There the record is first replaced by one that says "complete":
// false, then the files are uploaded and stale ones removed, and the complete
// record is written last. Each object is always whole, but until the record is
// complete a reader may see files of two runs side by side.
package location
