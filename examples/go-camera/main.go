// Go-camera shows how a camera driver publishes scan lines to Swath. Its
// made-up scene fades from soil on the left to grass on the right, with a
// growing share of water; replace expose with a call to a real camera. It takes
// an account from SWATH_USER and SWATH_PASSWORD, if they are set.
//
//	swath run --data flights --library examples/library.csv
//	go run ./examples/go-camera
package main

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/swath/swath/ingest"
)

const (
	samples = 64
	bands   = 24
	scale   = 10000
	qos     = 1

	// window is how many lines may await their acknowledgement. More than one
	// hides the round trip; a bound keeps a slow link from filling the memory.
	window = 16
)

func main() {
	broker := flag.String("broker", "tcp://127.0.0.1:1883", "`URL` of the broker")
	sensor := flag.String("sensor", "go-camera", "sensor `id`")
	flight := flag.String("flight", time.Now().UTC().Format("20060102-150405"), "flight `id`, new for every flight")
	lines := flag.Int("lines", 100, "`number` of lines")
	flag.Parse()
	if err := fly(*broker, *sensor, *flight, *lines); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s/%s: %d lines acknowledged\n", *sensor, *flight, *lines)
}

func fly(broker, sensor, flight string, lines int) error {
	if err := ingest.CheckID(sensor); err != nil {
		return err
	}
	options := mqtt.NewClientOptions().AddBroker(broker).SetUsername(os.Getenv("SWATH_USER")).SetPassword(os.Getenv("SWATH_PASSWORD"))
	// With a lasting session, the client sends unacknowledged lines again after it reconnects.
	client := mqtt.NewClient(options.SetClientID("camera-" + sensor).SetCleanSession(false))
	if err := wait(client.Connect()); err != nil {
		return fmt.Errorf("connecting to %s: %w", broker, err)
	}
	defer client.Disconnect(250)

	info, err := json.Marshal(describe())
	if err != nil {
		return err
	}
	const retained = true
	if err := wait(client.Publish("swath/"+sensor+"/info", qos, retained, info)); err != nil {
		return err
	}
	var pending []mqtt.Token
	for number := range lines {
		line := &ingest.Line{
			Shape:  ingest.Shape{Samples: samples, Bands: bands, Type: ingest.Uint16},
			Flight: flight, Number: number, Time: time.Now(), Last: number == lines-1,
			Nav:  &ingest.Nav{Lat: 47.1 + 1e-5*float64(number), Lon: 8.5, AGL: 120},
			Data: expose(0.5 * float64(number) / float64(lines)),
		}
		frame, err := ingest.AppendFrame(nil, line) // the client owns it until it is acknowledged
		if err != nil {
			return err
		}
		pending = append(pending, client.Publish("swath/"+sensor+"/lines", qos, !retained, frame))
		for ; len(pending) >= window || line.Last && len(pending) > 0; pending = pending[1:] {
			if err := wait(pending[0]); err != nil {
				return err
			}
		}
	}
	return nil
}

func wait(token mqtt.Token) error {
	if !token.WaitTimeout(time.Minute) {
		return errors.New("the broker has not answered for a minute")
	}
	return token.Error()
}

func wavelength(band int) float64 { return 420 + 20*float64(band) }

func describe() ingest.Sensor {
	sensor := ingest.Sensor{Scale: scale, FOV: 30}
	for band := range bands {
		sensor.Wavelengths = append(sensor.Wavelengths, wavelength(band))
	}
	return sensor
}

// expose returns one line: every sample of band 0, then of band 1, and so on.
func expose(waterShare float64) []byte {
	data := make([]byte, 0, 2*samples*bands)
	for band := range bands {
		nm := wavelength(band)
		soil, grass, water := nm/2500, 0.05+0.45/(1+math.Exp((715-nm)/15)), 0.2-nm/5000
		for sample := range samples {
			land := soil + (grass-soil)*float64(sample)/(samples-1)
			reflectance := land + (water-land)*waterShare + 0.001*rand.NormFloat64()
			data = binary.LittleEndian.AppendUint16(data, uint16(math.Round(scale*reflectance)))
		}
	}
	return data
}
