// Package batch replays many flights, on one machine or on many.
//
// A [Batch] finds the flights, sets aside those whose [Record] shows the same
// inputs and settings, and submits a [Job] for each of the others to a queue.
// A [Worker] checks the job's paths against its roots, fetches what lies in S3,
// replays the flight in a child process, and publishes the result if it still
// holds the job. A file that crashes a reader therefore ends only that process.
//
// The output folder alone says what is done. The server may forget everything.
package batch
