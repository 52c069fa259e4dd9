// Package forward passes frames on: to other programs as a KISS server, and to a telemetry database by SiDS.
package forward

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"time"

	"birdwatch/decode/kiss"
	"birdwatch/decode/tomlfile"
	"birdwatch/radio/input"
	"birdwatch/radio/retry"
)

const (
	maxClients = 32
	// backlogBytes may wait for a client before it is hung up on.
	backlogBytes = 2 << 20
)

// KISSSettings is the [kiss_server] table.
type KISSSettings struct {
	// Listen is [HOST:]PORT, and empty for no server. With no host only this computer can connect.
	Listen string `toml:"listen"`
}

// Validate returns a [*tomlfile.KeyError] for a value that is not allowed.
func (s KISSSettings) Validate() error {
	if s.Listen == "" {
		return nil
	}
	_, err := input.HostPort(s.Listen)
	return tomlfile.Under("listen", err)
}

// KISSServer gives frames to its clients.
type KISSServer struct {
	listener net.Listener
	// Received, if set before serving, is given what clients send. Otherwise that is thrown away.
	Received func(frame []byte)

	mu      sync.Mutex
	clients map[net.Conn]*queue
	dropped int
}

// queue is what waits for one client. It goes in one write, so that a client which reads keeps up with a burst.
type queue struct {
	// waiting is under the server's lock.
	waiting []byte
	filled  chan struct{}
}

// add reports whether there was room.
func (q *queue) add(data []byte) bool {
	if len(q.waiting) >= backlogBytes {
		return false
	}
	q.waiting = append(q.waiting, data...)
	select {
	case q.filled <- struct{}{}:
	default: // it has been told already
	}
	return true
}

// ListenKISS opens a server's port.
func ListenKISS(address string) (*KISSServer, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("the KISS server cannot listen (%w): choose a free port", err)
	}
	return &KISSServer{listener: listener, clients: map[net.Conn]*queue{}}, nil
}

// Address returns where the server listens.
func (s *KISSServer) Address() string { return s.listener.Addr().String() }

// Close frees the port, and ends [KISSServer.Serve] if that is running. It may be called more than once.
func (s *KISSServer) Close() {
	_ = s.listener.Close() // it fails only if it is closed already
}

// Serve accepts clients until ctx ends or the server is closed, and then hangs up on them.
func (s *KISSServer) Serve(ctx context.Context) {
	var clients sync.WaitGroup
	defer clients.Wait()
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	context.AfterFunc(ctx, s.Close)
	for ctx.Err() == nil {
		conn, err := s.listener.Accept()
		switch {
		case err == nil:
			clients.Go(func() { s.serve(ctx, conn) })
		case errors.Is(err, net.ErrClosed):
			return
		default: // as when the process is out of file descriptors for a while
			_ = retry.Sleep(ctx, time.Second) // the loop sees the end
		}
	}
}

func (s *KISSServer) serve(ctx context.Context, conn net.Conn) {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	q := &queue{filled: make(chan struct{}, 1)}
	s.mu.Lock()
	if len(s.clients) >= maxClients {
		hangUp()
	}
	s.clients[conn] = q
	s.mu.Unlock()
	go func() {
		defer hangUp()
		_, _ = io.Copy(&uplink{received: s.Received}, conn) // however it ends, the client has gone
	}()
	for ctx.Err() == nil {
		select {
		case <-q.filled:
			if _, err := conn.Write(s.drain(q)); err != nil {
				hangUp()
			}
		case <-ctx.Done():
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.clients, conn)
}

func (s *KISSServer) drain(q *queue) []byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	data := q.waiting
	q.waiting = nil
	return data
}

// uplink reads what one client sends.
type uplink struct {
	kiss.Decoder
	received func([]byte)
}

func (u *uplink) Write(data []byte) (int, error) {
	for _, f := range u.Decoder.Write(data) {
		if f.Err == nil && u.received != nil {
			u.received(f.Payload)
		}
	}
	return len(data), nil
}

// Send queues a frame for every client, and never waits.
func (s *KISSServer) Send(frame []byte) {
	data := kiss.Append(nil, kiss.Data, frame)
	s.mu.Lock()
	defer s.mu.Unlock()
	for conn, q := range s.clients {
		if !q.add(data) {
			s.dropped++
			_ = conn.Close() // it has stopped reading
		}
	}
}

// Counts returns the clients connected, and the frames that could not be queued.
func (s *KISSServer) Counts() (clients, dropped int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.clients), s.dropped
}
