package ingest

import (
	"encoding/binary"
	"encoding/json"
	"reflect"
	"testing"
)

// FuzzDecodeFrame varies the header and the samples apart, since a blind change
// to a whole frame seldom keeps the header's length right.
func FuzzDecodeFrame(f *testing.F) {
	const shape = `{"flight":"f","line":3,"samples":2,"bands":3,"type":"uint8"`
	data := []byte{1, 2, 3, 4, 5, 6}
	f.Add(shape+`}`, data)
	f.Add(shape+`,"interleave":"bip","last":true,"time":"2026-05-04T10:00:00.01Z"}`, data)
	f.Add(shape+`,"time":"1701-01-01 00:00:00+02:00","nav":{"lat":47.1,"lon":8.5,"agl_m":NaN,"roll_deg":-2}}`, data)
	f.Add(shape+`,"time":"2249-12-31T23:59:59-02:00"}`, data)
	f.Fuzz(func(t *testing.T, header string, data []byte) {
		roundTrip(t, append([]byte(magic+header), data...))
		frame := binary.LittleEndian.AppendUint32([]byte(magic), uint32(len(header)))
		roundTrip(t, append(append(frame, header...), data...))
	})
}

// roundTrip checks that a line that was accepted survives another encoding unchanged.
func roundTrip(t *testing.T, frame []byte) {
	t.Helper()
	line, _, err := DecodeFrame(frame)
	if err != nil {
		return
	}
	encoded, err := AppendFrame(nil, line)
	if err != nil {
		t.Fatalf("%+v was decoded but cannot be encoded: %v", line, err)
	}
	again, warning, err := DecodeFrame(encoded)
	if err != nil || warning != "" || !reflect.DeepEqual(again, line) {
		t.Errorf("%+v came back as %+v (%q, %v)", line, again, warning, err)
	}
}

func FuzzDecodeSensor(f *testing.F) {
	f.Add(`{"wavelengths_nm":[400,500.5],"fwhm_nm":[5,NaN],"scale":1e4,"bad_bands":[1]}`)
	f.Add(`{"ignore":-9999,"saturation":4095,"fov_deg":34,"note":"NaN"}`)
	f.Fuzz(func(t *testing.T, payload string) {
		sensor, err := DecodeSensor([]byte(payload))
		if err != nil {
			return
		}
		encoded, err := json.Marshal(sensor)
		if err != nil {
			t.Fatalf("%+v was decoded but cannot be encoded: %v", sensor, err)
		}
		again, err := DecodeSensor(encoded)
		if second, _ := json.Marshal(again); err != nil || string(second) != string(encoded) {
			t.Errorf("%s came back as %s (%v)", encoded, second, err)
		}
	})
}
