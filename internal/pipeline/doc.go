// Package pipeline takes scan lines from any source to stored results and alerts.
//
// One goroutine, in [Pipeline.Run], owns the state of every flight. It sorts a
// line into its flight (route.go), holds it on disk until the flight has a model
// (start.go), has it unmixed on all cores and tracks its patches (process.go),
// samples it for refits (learn.go), and hands the changes to the writer
// (shipment.go, writer.go), which commits them and only then acknowledges the
// line. While it cannot (stall.go), a standby raises the alerts (standby.go).
//
// Slow work runs in the background and reports back to that goroutine, so it
// always takes effect between two lines.
package pipeline
