// Package ingest defines what a camera sends: a [Sensor] description, and scan
// lines as frames.
//
// A frame is the four bytes "SWL1", a little-endian uint32 that gives the
// length of a JSON header, that header, and the little-endian samples. A camera
// driver fills a [Line], calls [AppendFrame], and publishes the result with
// QoS 1 on swath/<sensor>/lines.
package ingest
