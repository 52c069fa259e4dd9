package remote

import (
	"errors"
	"maps"
	"net"
	"sync"
	"time"

	"birdwatch/radio/view"
)

// withdrawTimeout is longer than a station waits for its radio to unkey.
const withdrawTimeout = 15 * time.Second

var errLeft = errors.New("nothing was sent: the program is ending")

// isMove is true of the one command that keys the transmitter for as long as its viewer waits.
func isMove(command view.Command) bool {
	_, is := command.(view.SendMove)
	return is
}

// moves are the connections on which a client waits for a move to be sent.
type moves struct {
	mu sync.Mutex
	// waiting holds for each a channel that is closed when it has its answer.
	waiting map[net.Conn]chan struct{}
}

func newMoves() *moves { return &moves{waiting: map[net.Conn]chan struct{}{}} }

func (m *moves) add(conn net.Conn) (done func()) {
	answered := make(chan struct{})
	m.mu.Lock()
	defer m.mu.Unlock()
	m.waiting[conn] = answered
	return func() {
		m.mu.Lock()
		defer m.mu.Unlock()
		delete(m.waiting, conn)
		close(answered)
	}
}

// Withdraw aborts any move that this client is sending, and returns when the station has answered for it.
// A client does so by itself when its context ends.
func (c *Client) Withdraw() {
	c.moves.mu.Lock()
	waiting := maps.Clone(c.moves.waiting)
	c.moves.mu.Unlock()
	for conn, answered := range waiting {
		// The station takes this for our going, and can still answer.
		if socket, is := conn.(*net.UnixConn); is {
			_ = socket.CloseWrite() // it may have been answered meanwhile
		}
		select {
		case <-answered:
		case <-time.After(withdrawTimeout):
			_ = conn.Close()
		}
	}
}
