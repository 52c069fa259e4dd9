package forward

import (
	"bytes"
	"encoding/binary"
	"io"
	"net"
	"testing"
	"time"

	"birdwatch/assets/testenv"
	"birdwatch/decode/kiss"
)

// connect starts a server with some clients.
func connect(t *testing.T, count int) (*KISSServer, []net.Conn) {
	t.Helper()
	s := testenv.Must(ListenKISS("127.0.0.1:0"))
	go s.Serve(t.Context())
	var conns []net.Conn
	for range count {
		conn := testenv.Must(net.Dial("tcp", s.Address()))
		t.Cleanup(func() { _ = conn.Close() })
		conns = append(conns, conn)
	}
	testenv.Eventually(t, "the clients", func() bool {
		clients, _ := s.Counts()
		return clients == count
	})
	return s, conns
}

func expectBytes(t *testing.T, conn net.Conn, want []byte) {
	t.Helper()
	_ = conn.SetReadDeadline(time.Now().Add(30 * time.Second)) // it only bounds a failure
	got := make([]byte, len(want))
	n, err := io.ReadFull(conn, got)
	if err != nil || !bytes.Equal(got, want) {
		t.Fatalf("the client got %d bytes, and not the %d that were sent: %v", n, len(want), err)
	}
}

func TestAClientThatStopsReadingIsDroppedAndHoldsNobodyUp(t *testing.T) {
	s, conns := connect(t, 2)
	reader := conns[1]
	frame := make([]byte, 4000)
	testenv.Eventually(t, "the hang-up", func() bool {
		for range 100 {
			s.Send(frame)
			expectBytes(t, reader, kiss.Append(nil, kiss.Data, frame))
		}
		clients, dropped := s.Counts()
		return clients == 1 && dropped > 0
	})
}

func TestAClientGetsAllOfABurstInOrder(t *testing.T) {
	s, conns := connect(t, 1)
	var want []byte
	for n := range uint32(50_000) {
		frame := binary.BigEndian.AppendUint32(nil, n)
		s.Send(frame)
		want = kiss.Append(want, kiss.Data, frame)
	}
	expectBytes(t, conns[0], want)
}
