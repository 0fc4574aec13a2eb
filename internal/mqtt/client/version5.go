package client

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"net"
	"sync"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

// A version5 connection speaks MQTT 5 to the broker and 3.1.1 to paho. Only in
// version 5 can an acknowledgement say that a message was refused. The packets
// in use differ by a list of properties and by reason codes.
//
// paho reads from one goroutine, and writes one whole packet at a time.
type version5 struct {
	net.Conn
	incoming *bufio.Reader
	unread   bytes.Buffer // translated packets
	answers  *answers

	slots  chan struct{} // one for each unacknowledged message; made at CONNACK
	closed chan struct{}
	close  func()
}

func newVersion5(conn net.Conn, answers *answers) *version5 {
	v := &version5{Conn: conn, incoming: bufio.NewReader(conn), answers: answers, closed: make(chan struct{})}
	v.close = sync.OnceFunc(func() { close(v.closed) })
	return v
}

func (v *version5) Close() error {
	v.close()
	return v.Conn.Close()
}

func (v *version5) Write(packet []byte) (int, error) {
	header := packet[0]
	_, lengthSize := binary.Uvarint(packet[1:])
	body := packet[1+lengthSize:]
	var translated []byte
	switch header >> 4 {
	case packets.Connect:
		translated = assemble(header, connect5(body))
	case packets.Publish:
		if hasID(header) {
			select {
			case v.slots <- struct{}{}:
			case <-v.closed:
				return 0, net.ErrClosed
			}
		}
		at := publishProperties(header, body)
		translated = assemble(header, body[:at], noProperties, body[at:])
	case packets.Subscribe, packets.Unsubscribe:
		translated = assemble(header, body[:idSize], noProperties, body[idSize:])
	default:
		translated = packet
	}
	if _, err := v.Conn.Write(translated); err != nil {
		return 0, err
	}
	return len(packet), nil
}

func (v *version5) Read(buffer []byte) (int, error) {
	if v.unread.Len() == 0 {
		if err := v.receive(); err != nil {
			v.close()
			return 0, err
		}
	}
	return v.unread.Read(buffer)
}

// receive translates the broker's next packet.
func (v *version5) receive() error {
	header, length, err := readFixedHeader(v.incoming)
	if err != nil {
		return err
	}
	var received bytes.Buffer // grows with what comes, whatever length was declared
	if _, err := io.CopyN(&received, v.incoming, int64(length)); err != nil {
		return err
	}
	body, err := v.translate(header, received.Bytes())
	if err == nil {
		v.unread.Write(assemble(header, body))
	}
	return err
}

// translate returns a packet's body in version 3.1.1.
func (v *version5) translate(header byte, body []byte) ([]byte, error) {
	kind := header >> 4
	switch {
	case kind == packets.Pingresp:
		return nil, nil
	case kind == packets.Disconnect:
		return nil, disconnection(body)
	case len(body) < idSize:
		return nil, errMalformed
	}
	switch kind {
	case packets.Connack:
		if v.slots != nil {
			return nil, errMalformed
		}
		v.slots = make(chan struct{}, receiveMaximum(body[2:]))
		return []byte{body[0], returnCode(body[1])}, nil
	case packets.Publish:
		return withoutProperties(body, publishProperties(header, body))
	case packets.Suback:
		return withoutProperties(body, idSize)
	case packets.Puback:
		v.answers.note(binary.BigEndian.Uint16(body), body[idSize:])
		select {
		case <-v.slots:
		default:
		}
	}
	return body[:idSize], nil
}
