// Package alert defines the event that a daemon sends to the ground.
//
// An [Alert] stands for a whole patch of touching pixels, not for each one. It
// gives the patch's extent, and the details of its most remarkable pixel, the
// [Peak]. It is the JSON payload of swath/<sensor>/alerts, and a line of
// alerts.jsonl.
//
// Delivery is at least once, so a receiver should drop an ID that it has seen.
// Later versions may add keys and kinds.
package alert
