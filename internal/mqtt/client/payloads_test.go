package client

import (
	"bytes"
	"errors"
	"net"
	"slices"
	"testing"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

// sending returns a directReader of some bytes, which come a few at a time.
func sending(t *testing.T, stream []byte) *directReader {
	near, far := net.Pipe()
	t.Cleanup(func() { _ = near.Close() })
	go func() {
		defer far.Close()
		for piece := range slices.Chunk(stream, 777) {
			if _, err := far.Write(piece); err != nil {
				return
			}
		}
	}()
	return newDirectReader(near, &payloads{})
}

func TestPayloadsPassPahoByNumber(t *testing.T) {
	var stream bytes.Buffer
	var sent []*packets.PublishPacket
	for i, size := range []int{0, 1, 8, 127, 5000, 1 << 20} {
		p := &packets.PublishPacket{TopicName: "swath/a/lines", Payload: bytes.Repeat([]byte{byte(i)}, size)}
		p.MessageType = packets.Publish
		p.Qos = byte(i % 2)
		p.MessageID = uint16(i * (i % 2))
		if err := errors.Join(p.Write(&stream), packets.NewControlPacket(packets.Pingresp).Write(&stream)); err != nil {
			t.Fatal(err)
		}
		sent = append(sent, p)
	}
	reader := sending(t, stream.Bytes())
	for _, want := range sent {
		packet, err := packets.ReadPacket(reader)
		if err != nil {
			t.Fatal(err)
		}
		got := packet.(*packets.PublishPacket)
		payload := reader.payloads.restore(restored{payload: got.Payload}).Payload()
		if got.TopicName != want.TopicName || got.Details() != want.Details() || !bytes.Equal(payload, want.Payload) {
			t.Errorf("%d bytes came as %d, on %s with %v", len(want.Payload), len(payload), got.TopicName, got.Details())
		}
		if _, err := packets.ReadPacket(reader); err != nil {
			t.Fatal(err)
		}
	}
	if len(reader.payloads.waiting) > 0 {
		t.Error("delivered payloads are kept")
	}
}

func TestLengthsThatDoNotFitEndTheConnection(t *testing.T) {
	for _, stream := range []string{"\x30\x00", "\x30\x03\x00\x02a", "\x32\x04\x00\x01ab", "\x30\xff\xff\xff\xff\x01"} {
		if _, err := packets.ReadPacket(sending(t, []byte(stream))); !errors.Is(err, errBadLength) {
			t.Errorf("%q gave %v", stream, err)
		}
	}
}
