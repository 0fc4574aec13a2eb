// Package db keeps flights in one bbolt file: their results, their model
// versions, their alerts, and the messages that still have to reach the ground.
//
// Changes are gathered in a [Batch] and committed together, so a line's result,
// the alerts that it completes and the flight's progress are on disk all or not
// at all. Reads copy what they return. All but Check and Snapshot keep their
// transactions short, since a long one keeps freed pages from being used again.
//
// # Format 1
//
// Numbers in keys are big-endian uint64.
//
//	meta/format                  "1"
//	meta/replay                  present in the store of a replay
//	meta/last_deleted            the largest key of a deleted flight
//	deleted/<key>                a deleted Flight whose room is not yet free, as JSON
//	sensors/<id>                 the last info, as JSON
//	orders/<id>                  what the ground has changed about a sensor, as JSON
//	replies/<n>                  a command and its answer, as JSON
//	outbox/<sequence>            a message to deliver, as JSON
//	flights/<key>/flight         the Flight, as JSON
//	flights/<key>/plan           the calibration plan, as JSON
//	flights/<key>/tracker        the open alert patches, as JSON
//	flights/<key>/models/<n>     a model version, with the names of its planes, as JSON
//	flights/<key>/refits/<n>     a candidate and its verdict, as JSON
//	flights/<key>/learning/<n>   a piece of the pixels that refits draw on
//	flights/<key>/state/<name>   a record of what has been learnt in flight; see chain.Chain.Save
//	flights/<key>/alerts/<n>     an alert, as JSON
//	flights/<key>/reviews/<n>    a person's verdict on an alert, as JSON
//	flights/<key>/lines/<n>      a result; see result.go
//	flights/<key>/positions/<n>  the positions of a line's pixels; see positions.go
//	flights/<key>/held/<n>       a frame that waits for the first model, or for an earlier line
//
// A large plan or record of state has keys with empty values on either side; see apart.go.
package db
