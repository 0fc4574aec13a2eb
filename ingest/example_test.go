package ingest_test

import (
	"encoding/binary"
	"fmt"
	"log"

	"github.com/swath/swath/ingest"
)

// A camera driver packs each line into a frame, and the daemon unpacks it.
func Example() {
	line := ingest.Line{
		Shape:  ingest.Shape{Samples: 3, Bands: 2, Type: ingest.Uint16},
		Flight: "f1",
		Number: 7,
		Nav:    &ingest.Nav{Lat: 47.1, Lon: 8.5, AGL: 120},
	}
	for _, count := range []uint16{10, 11, 12, 20, 21, 22} { // band 0, then band 1
		line.Data = binary.LittleEndian.AppendUint16(line.Data, count)
	}
	frame, err := ingest.AppendFrame(nil, &line) // the payload for swath/<sensor>/lines
	if err != nil {
		log.Fatal(err)
	}

	received, _, err := ingest.DecodeFrame(frame)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: line %d of %s, %g m above the ground\n", frame[:4], received.Number, received.Flight, received.Nav.AGL)
	// Output: SWL1: line 7 of f1, 120 m above the ground
}
