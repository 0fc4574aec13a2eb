package client

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"sync"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"
)

// largestPacket is the most that MQTT's four bytes of length can declare.
const largestPacket = 1<<28 - 1

var errBadLength = errors.New("the broker sent a packet whose lengths do not fit")

// payloads holds the payloads that have been read and not yet delivered, by a
// number that stands in for each on its way through paho. It is safe for concurrent use.
type payloads struct {
	mu      sync.Mutex // guards all below
	waiting map[uint64][]byte
	last    uint64
}

func (p *payloads) put(payload []byte) (number []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.waiting == nil {
		p.waiting = map[uint64][]byte{}
	}
	p.last++
	p.waiting[p.last] = payload
	return binary.BigEndian.AppendUint64(nil, p.last)
}

// restore gives a message from a directReader its payload back.
func (p *payloads) restore(m mqtt.Message) Delivery {
	p.mu.Lock()
	defer p.mu.Unlock()
	number := binary.BigEndian.Uint64(m.Payload())
	defer delete(p.waiting, number)
	return restored{m, p.waiting[number]}
}

type restored struct {
	mqtt.Message
	payload []byte
}

func (r restored) Payload() []byte { return r.payload }

// A directReader reads each payload of an MQTT 3.1.1 connection straight into the
// memory that is delivered. paho would allocate it twice and copy it.
type directReader struct {
	net.Conn
	incoming *bufio.Reader
	unread   bytes.Buffer // the packet that paho is reading
	payloads *payloads
}

func newDirectReader(conn net.Conn, payloads *payloads) *directReader {
	return &directReader{Conn: conn, incoming: bufio.NewReader(conn), payloads: payloads}
}

func (d *directReader) Read(buffer []byte) (int, error) {
	if d.unread.Len() == 0 {
		if err := d.receive(); err != nil {
			return 0, err
		}
	}
	return d.unread.Read(buffer)
}

func (d *directReader) receive() error {
	header, length, err := readFixedHeader(d.incoming)
	if err != nil {
		return err
	}
	body := make([]byte, length)
	if _, err := io.ReadFull(d.incoming, body); err != nil {
		return err
	}
	if header>>4 != packets.Publish {
		d.unread.Write(assemble(header, body))
		return nil
	}
	if length < 2 || publishProperties(header, body) > length {
		return errBadLength
	}
	at := publishProperties(header, body)
	d.unread.Write(assemble(header, body[:at], d.payloads.put(body[at:])))
	return nil
}

// readFixedHeader returns a packet's first byte, and the length of its body.
func readFixedHeader(incoming *bufio.Reader) (header byte, length int, err error) {
	if header, err = incoming.ReadByte(); err != nil {
		return 0, 0, err
	}
	declared, err := binary.ReadUvarint(incoming)
	if err == nil && declared > largestPacket {
		err = errBadLength
	}
	return header, int(declared), err
}
